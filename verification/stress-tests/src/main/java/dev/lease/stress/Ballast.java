package dev.lease.stress;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Takes all the heap there is, for a while. */
final class Ballast {
    private static final long PAUSE_NANOS = 10_000_000;

    private static @Nullable Object @Nullable [] held;

    private Ballast() {}

    /** Returns how often an allocation failed. The heap is free again by then. */
    static int fillHeapFor(Duration time) {
        int failures = 0;
        long end = System.nanoTime() + time.toNanos();
        LockSupport.parkNanos(1); // links the call while there is room
        for (int size = 1 << 16; System.nanoTime() - end < 0; ) {
            try {
                @Nullable Object[] more = new Object[size];
                more[0] = held;
                held = more;
            } catch (OutOfMemoryError full) {
                failures++;
                size = Math.max(1, size / 16);
                LockSupport.parkNanos(size == 1 ? PAUSE_NANOS : 0);
            }
        }
        held = null;
        return failures;
    }
}
