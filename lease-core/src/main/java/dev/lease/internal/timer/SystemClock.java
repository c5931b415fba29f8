package dev.lease.internal.timer;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseClock;
import dev.lease.Registration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** The clock of {@link System#nanoTime()}. Its timer is not even loaded until something is scheduled. */
public final class SystemClock implements LeaseClock {
    public static final SystemClock INSTANCE = new SystemClock();

    private SystemClock() {}

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    public Registration schedule(long dueNanoTime, Runnable task) {
        return Shared.TIMER.schedule(dueNanoTime, requireNonNull(task, "task"));
    }

    @Override
    public String toString() {
        return "the system clock";
    }

    private static final class Shared {
        private static final AtomicInteger THREADS = new AtomicInteger();
        static final TimerService TIMER = new TimerService(Shared::newThread, TimeUnit.SECONDS.toNanos(1));

        /** A daemon that takes no thread-locals and no class loader from whichever thread happened to need it. */
        private static Thread newThread(Runnable body) {
            Thread thread = new Thread(null, body, "lease-timer-" + THREADS.incrementAndGet(), 0, false);
            thread.setDaemon(true);
            thread.setContextClassLoader(SystemClock.class.getClassLoader());
            return thread;
        }
    }
}
