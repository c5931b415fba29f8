package dev.lease.wire;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/**
 * A header that carries the time remaining, and the syntax of its value. Writing keeps to the protocol's grammar and
 * rounds down, so a round trip never lengthens a budget. Most code uses it through a {@link DeadlinePolicy}.
 */
public enum TimeoutHeader {
    /** {@code grpc-timeout}: a number, then one of the units {@code H M S m u n}. Zero means spent. */
    GRPC("grpc-timeout"),

    /** {@code connect-timeout-ms}: milliseconds. Zero means spent. */
    CONNECT("connect-timeout-ms"),

    /**
     * {@code x-envoy-upstream-rq-timeout-ms}, which a caller sends to Envoy: milliseconds. Zero means no limit. Envoy
     * drops it unless the caller counts as internal. Otherwise it replaces the route's timeout, even a shorter one.
     */
    ENVOY_UPSTREAM("x-envoy-upstream-rq-timeout-ms"),

    /**
     * {@code x-envoy-expected-rq-timeout-ms}, which Envoy sends to a service: milliseconds. Zero means no limit. It may
     * be the timeout of one try, and Envoy starts to count only when it has received the whole request.
     */
    ENVOY_EXPECTED("x-envoy-expected-rq-timeout-ms");

    /** The timers of Node.js hold milliseconds in 32 bits, so its servers time a longer budget out at once. */
    static final Duration LONGEST_SENT = Duration.ofMillis(Integer.MAX_VALUE);

    private static final int MAX_LENGTH = 256;
    private static final long MAX_GRPC_AMOUNT = 99_999_999;

    /** A comma that may be inside a number: it groups thousands, zeros pad what follows it, or tenths follow it. */
    private static final Pattern COMMA_IN_NUMBER =
            Pattern.compile("(?<!\\d)[1-9]\\d{0,2},\\d{3}(?!\\d)|\\d,0\\d|^\\s*\\d+,[1-9][^\\d,]*$");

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
     * <p>A comma that could as well be part of one number, as in {@code 2,500}, is refused. A comma that is followed by
     * a space always separates values.
     *
     * @param value the header's value
     * @return the time remaining, which is zero if it is spent; or empty if the value says that there is no limit
     * @throws MalformedTimeoutException if any part is malformed, or the whole is longer than 256 characters
     */
    public Optional<Duration> parse(String value) {
        if (requireNonNull(value, "value").length() > MAX_LENGTH) {
            throw new MalformedTimeoutException(this, "the value is longer than " + MAX_LENGTH + " characters");
        }
        if (value.indexOf(',') >= 0 && COMMA_IN_NUMBER.matcher(value).find()) {
            throw malformed("a comma must not be inside a number, and in a list a space should follow it", value);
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
     * {@return the header's value for a budget, rounded down and never zero} The millisecond headers saturate at
     * 2<sup>31</sup> - 1, about 24 days. {@link DeadlinePolicy#write} keeps {@code grpc-timeout} within that too.
     *
     * @param remaining the time remaining
     * @throws IllegalArgumentException if it is less than the header's finest unit
     */
    public String format(Duration remaining) {
        if (!canCarry(requireNonNull(remaining, "remaining"))) {
            throw new IllegalArgumentException("too little time remains for a " + headerName + " header: " + remaining);
        }
        if (this != GRPC) {
            return Long.toString(Math.min(TimeUnit.MILLISECONDS.convert(remaining), LONGEST_SENT.toMillis()));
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
        if (text.isEmpty()) {
            throw new MalformedTimeoutException(this, "a value is empty");
        }
        if (digits == 0) {
            throw malformed("a value must start with a digit, without a sign or quotes", text);
        }
        return unitOf(text, digits).toNanos(amount);
    }

    private TimeUnit unitOf(String text, int digits) {
        String suffix = text.substring(digits);
        if (this != GRPC) {
            if (!suffix.isEmpty()) {
                throw malformed("a value must be whole milliseconds, without a unit", text);
            }
            return TimeUnit.MILLISECONDS;
        }
        int unit = suffix.length() == 1 ? GRPC_LETTERS.indexOf(suffix) : -1;
        if (unit < 0) {
            throw malformed(
                    "a whole number must be followed by exactly one unit, of H (hours), M (minutes), S (seconds),"
                            + " m (milliseconds), u (microseconds) and n (nanoseconds)",
                    text);
        }
        return GRPC_UNITS[unit];
    }

    private MalformedTimeoutException malformed(String cause, String typed) {
        String example = this == GRPC ? "200m for 200 milliseconds" : "30000 for 30 seconds";
        String advice = TypedTimeouts.nanosMeant(typed, this == GRPC)
                .flatMap(this::spellExactly)
                .orElse("for example " + example);
        return new MalformedTimeoutException(this, cause + "; write " + advice);
    }

    /** As a person would: in the coarsest unit that loses nothing. */
    private Optional<String> spellExactly(long nanos) {
        if (this != GRPC) {
            return nanos % 1_000_000 == 0 ? Optional.of(Long.toString(nanos / 1_000_000)) : Optional.empty();
        }
        int unit = GRPC_UNITS.length - 1;
        while (nanos % GRPC_UNITS[unit].toNanos(1) != 0) {
            unit--;
        }
        long amount = nanos / GRPC_UNITS[unit].toNanos(1);
        return amount > MAX_GRPC_AMOUNT ? Optional.empty() : Optional.of("" + amount + GRPC_LETTERS.charAt(unit));
    }
}
