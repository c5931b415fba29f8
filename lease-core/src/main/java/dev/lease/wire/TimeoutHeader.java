package dev.lease.wire;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * A header that carries the time remaining, and the syntax of its value. Writing keeps to the protocol's grammar and
 * rounds down, so a round trip never lengthens a budget. Most code uses it through a {@link DeadlinePolicy}.
 */
public enum TimeoutHeader {
    /** {@code grpc-timeout}: a number, then one of the units {@code H M S m u n}. Zero means spent. */
    GRPC("grpc-timeout"),

    /** {@code connect-timeout-ms}: milliseconds. Zero means spent. */
    CONNECT("connect-timeout-ms"),

    /** {@code x-envoy-upstream-rq-timeout-ms}, which a caller sends to Envoy: milliseconds. Zero means no limit. */
    ENVOY_UPSTREAM("x-envoy-upstream-rq-timeout-ms"),

    /** {@code x-envoy-expected-rq-timeout-ms}, which Envoy sends to a service: milliseconds. Zero means no limit. */
    ENVOY_EXPECTED("x-envoy-expected-rq-timeout-ms");

    private static final int MAX_LENGTH = 256;
    private static final long MAX_GRPC_AMOUNT = 99_999_999;
    private static final long MAX_MILLIS = 9_999_999_999L;

    /** The letters of {@link #GRPC_UNITS}, finest first. */
    private static final String GRPC_LETTERS = "numSMH";

    private static final TimeUnit[] GRPC_UNITS = {
        TimeUnit.NANOSECONDS,
        TimeUnit.MICROSECONDS,
        TimeUnit.MILLISECONDS,
        TimeUnit.SECONDS,
        TimeUnit.MINUTES,
        TimeUnit.HOURS
    };

    private final String headerName;

    TimeoutHeader(String headerName) {
        this.headerName = headerName;
    }

    /** {@return the header's name, in lower case} */
    public String headerName() {
        return headerName;
    }

    /**
     * Reads one line of this header. White space round a value is ignored, and of values joined by commas the shortest
     * wins. A number may have more digits than the protocol allows, and saturates at about 292 years.
     *
     * @param value the header's value
     * @return the time remaining, which is zero if it is spent; or empty if the value says that there is no limit
     * @throws MalformedTimeoutException if any part is malformed, or the whole is longer than 256 characters
     */
    public Optional<Duration> parse(String value) {
        if (requireNonNull(value, "value").length() > MAX_LENGTH) {
            throw new MalformedTimeoutException(this, "the value is longer than " + MAX_LENGTH + " characters");
        }
        boolean zeroIsUnlimited = this == ENVOY_UPSTREAM || this == ENVOY_EXPECTED;
        long shortest = -1;
        for (String part : value.split(",", -1)) {
            long nanos = parseNanos(part.strip());
            if ((nanos > 0 || !zeroIsUnlimited) && (shortest < 0 || nanos < shortest)) {
                shortest = nanos;
            }
        }
        return shortest < 0 ? Optional.empty() : Optional.of(Duration.ofNanos(shortest));
    }

    /**
     * {@return the header's value for a budget, rounded down and never zero} The millisecond headers saturate at ten
     * digits, about 115 days.
     *
     * @param remaining the time remaining
     * @throws IllegalArgumentException if it is less than the header's finest unit
     */
    public String format(Duration remaining) {
        if (!canCarry(requireNonNull(remaining, "remaining"))) {
            throw new IllegalArgumentException("too little time remains for a " + headerName + " header: " + remaining);
        }
        if (this != GRPC) {
            return Long.toString(Math.min(TimeUnit.MILLISECONDS.convert(remaining), MAX_MILLIS));
        }
        int unit = 0;
        while (unit < GRPC_UNITS.length - 1 && GRPC_UNITS[unit].convert(remaining) > MAX_GRPC_AMOUNT) {
            unit++;
        }
        return Long.toString(Math.min(GRPC_UNITS[unit].convert(remaining), MAX_GRPC_AMOUNT))
                + GRPC_LETTERS.charAt(unit);
    }

    boolean canCarry(Duration remaining) {
        return (this == GRPC ? TimeUnit.NANOSECONDS : TimeUnit.MILLISECONDS).convert(remaining) > 0;
    }

    private long parseNanos(String text) {
        long amount = 0;
        int digits = 0;
        for (; digits < text.length() && text.charAt(digits) >= '0' && text.charAt(digits) <= '9'; digits++) {
            int digit = text.charAt(digits) - '0';
            amount = amount > (Long.MAX_VALUE - digit) / 10 ? Long.MAX_VALUE : amount * 10 + digit;
        }
        if (digits == 0) {
            throw new MalformedTimeoutException(
                    this, text.isEmpty() ? "a value is empty" : "a value must start with a digit, without a sign");
        }
        return unitOf(text.substring(digits)).toNanos(amount);
    }

    private TimeUnit unitOf(String suffix) {
        if (this != GRPC) {
            if (!suffix.isEmpty()) {
                throw new MalformedTimeoutException(this, "a value must be whole milliseconds, without a unit");
            }
            return TimeUnit.MILLISECONDS;
        }
        int unit = suffix.length() == 1 ? GRPC_LETTERS.indexOf(suffix) : -1;
        if (unit < 0) {
            throw new MalformedTimeoutException(
                    this, "a whole number must be followed by exactly one unit: H, M, S, m, u or n");
        }
        return GRPC_UNITS[unit];
    }
}
