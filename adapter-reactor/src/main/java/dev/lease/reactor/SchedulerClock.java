package dev.lease.reactor;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.lease.LeaseClock;
import dev.lease.Registration;
import java.util.concurrent.atomic.AtomicBoolean;
import reactor.core.Disposable;
import reactor.core.scheduler.Scheduler;

/** A scheduler's time and timers as a lease's. */
final class SchedulerClock implements LeaseClock {
    private final Scheduler scheduler;

    SchedulerClock(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    @Override
    public long nanoTime() {
        return scheduler.now(NANOSECONDS);
    }

    /** The timer and its remover race for one flag, so a task that has started is never disposed and interrupted. */
    @Override
    public Registration schedule(long dueNanoTime, Runnable task) {
        requireNonNull(task, "task");
        AtomicBoolean pending = new AtomicBoolean(true);
        Runnable unlessRemoved = () -> {
            if (pending.getAndSet(false)) {
                task.run();
            }
        };
        Disposable timer = scheduler.schedule(unlessRemoved, Math.max(0, dueNanoTime - nanoTime()), NANOSECONDS);
        return () -> {
            boolean removed = pending.getAndSet(false);
            if (removed) {
                timer.dispose();
            }
            return removed;
        };
    }

    @Override
    public String toString() {
        return "the clock of " + scheduler;
    }
}
