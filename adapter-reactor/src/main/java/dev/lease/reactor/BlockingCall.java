package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/** One run of a blocking task on a scheduler. Its subscriber is a binding, which sorts out an outcome that is late. */
final class BlockingCall<T> implements Runnable {
    /*
     * Disposing a scheduled task interrupts it. So the scheduler's thread and the canceller race for `claimed`: the task
     * runs only if the first wins, and is disposed, which frees its place in the queue, only if the second does.
     */

    private final AtomicBoolean claimed = new AtomicBoolean();
    private final Lease lease;
    private final LeaseTask<? extends @Nullable T> task;
    private final CoreSubscriber<? super T> subscriber;

    private BlockingCall(Lease lease, LeaseTask<? extends @Nullable T> task, CoreSubscriber<? super T> subscriber) {
        this.lease = lease;
        this.task = task;
        this.subscriber = subscriber;
    }

    static <T> Mono<T> mono(Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        requireNonNull(task, "task");
        requireNonNull(scheduler, "scheduler");
        return ReactorLeases.deferMono(
                parent,
                lease -> new OnDemandMono<T>(
                        subscriber -> new BlockingCall<T>(lease, task, subscriber).scheduleOn(scheduler)));
    }

    private Disposable scheduleOn(Scheduler scheduler) {
        Disposable queued;
        try {
            queued = scheduler.schedule(this);
        } catch (RejectedExecutionException rejection) {
            subscriber.onError(rejection);
            return Disposables.disposed();
        }
        return () -> {
            if (claimed.compareAndSet(false, true)) {
                queued.dispose();
            }
        };
    }

    @Override
    public void run() {
        if (!claimed.compareAndSet(false, true)) {
            return;
        }
        T value;
        try {
            value = lease.ensureActive().<@Nullable T>call(() -> task.call(lease));
        } catch (Throwable error) {
            subscriber.onError(error);
            return;
        }
        OnDemandMono.<T>succeed(subscriber, value);
    }
}
