package dev.lease.rxjava;

import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.disposables.Disposable;
import java.util.concurrent.RejectedExecutionException;

/**
 * A task whose rejection is noticed. A scheduler does not throw one: it tells the global handler, and returns a handle
 * that is disposed of already. {@code scheduleDirect} may hide that handle behind another, so this asks a worker.
 */
final class ScheduledTask {
    private final Runnable task;
    private volatile boolean started;

    ScheduledTask(Runnable task) {
        this.task = task;
    }

    /** Returns the means to withdraw the task, which may interrupt it if it has started. */
    Disposable scheduleOn(Scheduler scheduler) {
        Scheduler.Worker worker = scheduler.createWorker();
        try {
            Disposable handle = worker.schedule(() -> {
                started = true;
                try {
                    task.run();
                } finally {
                    worker.dispose();
                }
            });
            if (handle.isDisposed() && !started) {
                throw new RejectedExecutionException("the scheduler rejected the task: " + scheduler);
            }
        } catch (RuntimeException rejection) {
            worker.dispose();
            throw rejection;
        }
        return worker;
    }

    boolean hasStarted() {
        return started;
    }
}
