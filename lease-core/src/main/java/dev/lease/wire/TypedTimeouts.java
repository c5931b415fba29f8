package dev.lease.wire;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Works out what a person meant by a value that a header refuses. This is advice for a message, never a budget. */
final class TypedTimeouts {
    private static final Pattern TYPED = Pattern.compile(
            "[\\s\"']*+\\+?(\\d{1,18}|\\d{1,3}(?:,\\d{3}){1,5})(\\.\\d{1,9})? ?([a-zA-Z]{0,12})[\\s\"']*+");

    private TypedTimeouts() {}

    /** Empty unless the meaning is beyond doubt, and is a positive whole number of nanoseconds. */
    static Optional<Long> nanosMeant(String typed, boolean grpc) {
        Matcher parts = TYPED.matcher(typed);
        if (!parts.matches()) {
            return Optional.empty();
        }
        String fraction = parts.group(2) == null ? "" : parts.group(2);
        // Without a unit, a point may be a German thousands separator.
        TimeUnit unit = parts.group(3).isEmpty()
                ? (grpc || !fraction.isEmpty() ? null : TimeUnit.MILLISECONDS)
                : unitCalled(parts.group(3), grpc);
        if (unit == null) {
            return Optional.empty();
        }
        BigDecimal nanos = new BigDecimal(parts.group(1).replace(",", "") + fraction)
                .multiply(BigDecimal.valueOf(unit.toNanos(1)));
        long whole = nanos.longValue();
        return whole > 0 && nanos.compareTo(BigDecimal.valueOf(whole)) == 0 ? Optional.of(whole) : Optional.empty();
    }

    private static @Nullable TimeUnit unitCalled(String name, boolean grpc) {
        return switch (name.toLowerCase(Locale.ROOT)) {
            case "n", "ns", "nanos", "nanoseconds" -> TimeUnit.NANOSECONDS;
            case "u", "us", "micros", "microseconds" -> TimeUnit.MICROSECONDS;
            case "ms", "msec", "millis", "milliseconds" -> TimeUnit.MILLISECONDS;
            case "s", "sec", "secs", "second", "seconds" -> TimeUnit.SECONDS;
            case "min", "mins", "minute", "minutes" -> TimeUnit.MINUTES;
            case "h", "hr", "hour", "hours" -> TimeUnit.HOURS;
            case "m" -> !grpc ? null : name.equals("m") ? TimeUnit.MILLISECONDS : TimeUnit.MINUTES;
            default -> null;
        };
    }
}
