package dev.lease;

import dev.lease.internal.timer.SystemClock;

/**
 * A monotonic source of time, with timers. Clocks compare by identity: leases and deadlines on different clocks cannot
 * be combined.
 *
 * <p>Implementations must be thread-safe. They are never called under a lock of this library's.
 */
public interface LeaseClock {

    /**
     * {@return the clock of {@link System#nanoTime()}} Its timers run on daemon threads named {@code lease-timer-N},
     * which start on demand and exit when idle. A task that blocks does not hold up the others, unless 64 are blocked
     * at once: further tasks then wait, in order, for one of those to return.
     */
    static LeaseClock system() {
        return SystemClock.INSTANCE;
    }

    /** {@return the time in nanoseconds from an arbitrary origin} It may wrap, so compare readings by difference. */
    long nanoTime();

    /**
     * Runs a task once, when {@link #nanoTime()} has reached the given time and not before.
     *
     * @param dueNanoTime a time on this clock; if it is past, the task runs as soon as the clock can run it
     * @param task the task
     * @return the means to cancel the timer and release the task
     */
    Registration schedule(long dueNanoTime, Runnable task);
}
