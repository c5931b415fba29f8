package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.lease.LeaseClock;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import java.util.concurrent.atomic.AtomicBoolean;

/** A clock that keeps a test scheduler's virtual time. */
final class TestSchedulerClock implements LeaseClock {
    private final TestScheduler scheduler;

    TestSchedulerClock(TestScheduler scheduler) {
        this.scheduler = requireNonNull(scheduler, "scheduler");
    }

    @Override
    public long nanoTime() {
        return scheduler.now(NANOSECONDS);
    }

    @Override
    public Registration schedule(long dueNanoTime, Runnable task) {
        requireNonNull(task, "task");
        AtomicBoolean claimed = new AtomicBoolean();
        Runnable once = () -> {
            try {
                if (claimed.compareAndSet(false, true)) {
                    task.run();
                }
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        };
        // Unlike scheduleDirect's, a worker's handle takes the task out of the scheduler's queue.
        Disposable queued = scheduler.createWorker().schedule(once, Math.max(0, dueNanoTime - nanoTime()), NANOSECONDS);
        return () -> {
            queued.dispose();
            return claimed.compareAndSet(false, true);
        };
    }
}
