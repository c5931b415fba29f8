package dev.lease.tck;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Every wait in real time, scaled by one system property for slow machines. */
final class Patience {
    static final String PROPERTY = "lease.tck.timeScale";

    private static final long FIRST_PAUSE_NANOS = 20_000;
    private static final long LONGEST_PAUSE_NANOS = 2_000_000;

    private Patience() {}

    static Duration scaled(Duration wait) {
        String text = System.getProperty(PROPERTY, "1");
        double scale;
        try {
            scale = Double.parseDouble(text);
        } catch (NumberFormatException notANumber) {
            scale = Double.NaN;
        }
        if (!(scale > 0 && scale <= 1000)) {
            throw new IllegalArgumentException(PROPERTY + " must be a number above 0 and up to 1000: " + text);
        }
        return Duration.ofNanos((long) (wait.toNanos() * scale));
    }

    /** Returns whether the condition came true within the limit. */
    static boolean until(Duration limit, BooleanSupplier condition) {
        long start = System.nanoTime();
        long pause = FIRST_PAUSE_NANOS;
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start >= limit.toNanos()) {
                return false;
            }
            LockSupport.parkNanos(pause);
            pause = Math.min(LONGEST_PAUSE_NANOS, pause * 2);
        }
        return true;
    }
}
