package dev.lease.internal.timer;

import java.time.Duration;

/** Saturating arithmetic on spans of nanoseconds, chosen so that any two deadlines compare by their difference. */
public final class Nanos {
    /** The longest span into the future, about 146 years. */
    public static final long MAX = Long.MAX_VALUE / 2;

    /** The longest span into the past. With {@link #MAX}, it leaves 73 years for the clock itself to move. */
    public static final long MIN = -(MAX / 2);

    private Nanos() {}

    public static long of(Duration duration) {
        long seconds = duration.getSeconds();
        if (seconds > MAX / 1_000_000_000) {
            return MAX;
        }
        return seconds < MIN / 1_000_000_000 ? MIN : clamp(seconds * 1_000_000_000 + duration.getNano());
    }

    public static long clamp(long span) {
        return Math.max(MIN, Math.min(MAX, span));
    }

    public static long earlier(long time, long other) {
        return time - other <= 0 ? time : other;
    }
}
