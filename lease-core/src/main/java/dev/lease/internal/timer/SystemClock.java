package dev.lease.internal.timer;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseClock;
import dev.lease.Registration;
import org.jspecify.annotations.Nullable;

/** The clock of {@link System#nanoTime()}. Its timer is not made until something is scheduled. */
public final class SystemClock implements LeaseClock {
    /** The one instance. */
    public static final SystemClock INSTANCE = new SystemClock();

    private static final long IDLE_NANOS = 1_000_000_000;

    /** Not made by a class initializer, which would never be run again if it met a full heap. */
    private volatile @Nullable TimerService timer;

    private SystemClock() {}

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    public Registration schedule(long dueNanoTime, Runnable task) {
        return timer().schedule(dueNanoTime, requireNonNull(task, "task"));
    }

    @Override
    public String toString() {
        return "the system clock";
    }

    TimerService timer() {
        TimerService made = timer;
        return made != null ? made : makeTimer();
    }

    private synchronized TimerService makeTimer() {
        TimerService made = timer;
        if (made == null) {
            made = new TimerService(new TimerThreads(), IDLE_NANOS);
            timer = made;
        }
        return made;
    }
}
