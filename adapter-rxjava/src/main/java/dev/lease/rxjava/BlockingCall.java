package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.MaybeObserver;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.disposables.SerialDisposable;
import io.reactivex.rxjava3.functions.Consumer;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One call of a blocking task on a scheduler. It signals its outcome even after disposal, so that the {@link Run} that
 * observes it can discard a value and tell a provoked error from a real one.
 */
final class BlockingCall<T> implements Runnable, Disposable {
    /*
     * Disposing of a task that is running makes most schedulers interrupt it, and makes io() lend its busy thread to
     * other work. So run() and dispose() race for `claimed`, and only a task that will never start is taken off the
     * scheduler. A task that has started learns of disposal through its lease.
     */

    private final AtomicBoolean claimed = new AtomicBoolean();
    private final SerialDisposable scheduled = new SerialDisposable();
    private final Lease lease;
    private final LeaseTask<? extends @Nullable T> task;
    private final MaybeObserver<? super T> observer;

    private BlockingCall(Lease lease, LeaseTask<? extends @Nullable T> task, MaybeObserver<? super T> observer) {
        this.lease = lease;
        this.task = task;
        this.observer = observer;
    }

    static <T> Maybe<T> maybe(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler, Consumer<? super T> discard) {
        requireNonNull(task, "task");
        requireNonNull(scheduler, "scheduler");
        return BoundMaybe.<T>of(
                Terms.childOf(parent),
                lease -> observer -> new BlockingCall<T>(lease, task, observer).scheduleOn(scheduler),
                discard);
    }

    private void scheduleOn(Scheduler scheduler) {
        observer.onSubscribe(this);
        Disposable handle = scheduler.scheduleDirect(this);
        scheduled.replace(handle);
        // A scheduler that rejects a task does not throw: it tells the global handler and returns this constant.
        if (handle == Disposable.disposed() && claimed.compareAndSet(false, true)) {
            observer.onError(new RejectedExecutionException("the scheduler rejected the task: " + scheduler));
        }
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
            observer.onError(error);
            return;
        }
        if (value == null) {
            observer.onComplete();
        } else {
            observer.onSuccess(value);
        }
    }

    @Override
    public void dispose() {
        if (claimed.compareAndSet(false, true)) {
            scheduled.dispose();
        }
    }

    @Override
    public boolean isDisposed() {
        return scheduled.isDisposed();
    }
}
