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
        if (scheduler.getClass().getName().endsWith(".ExecutorScheduler")) {
            // It hides no handle. Disposing of its worker from inside the task would clear the thread's interrupt flag.
            return accepted(scheduler.scheduleDirect(this::run), scheduler);
        }
        Scheduler.Worker worker = scheduler.createWorker();
        try {
            Disposable handle = worker.schedule(() -> {
                try {
                    run();
                } finally {
                    worker.dispose();
                }
            });
            accepted(handle, scheduler);
        } catch (RuntimeException rejection) {
            worker.dispose();
            throw rejection;
        }
        return worker;
    }

    private void run() {
        started = true;
        task.run();
    }

    private Disposable accepted(Disposable handle, Scheduler scheduler) {
        if (handle.isDisposed() && !started) {
            throw new RejectedExecutionException("the scheduler rejected the task: " + scheduler);
        }
        return handle;
    }

    boolean hasStarted() {
        return started;
    }
}
