package dev.lease.rxjava;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Binding;
import dev.lease.spi.Pipeline;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Consumer;

/**
 * One subscription under a lease, as its consumer sees it: the handle, and the lease's error.
 *
 * @param <T> the type of the values
 */
abstract class Run<T> implements Disposable, Pipeline {
    /*
     * The Binding picks the winner among the work, the lease and the consumer. The consumer gets its handle before we
     * listen to the lease, and we listen before the work starts, so the ending can be delivered even if starting blocks.
     *
     * A consumer may dispose after another party has won but before it has been told. RxJava sends an error for such a
     * consumer to the global handler, so `disposed` is read again at the last moment.
     */

    final Binding binding;
    private final Terms terms;
    private final Consumer<? super T> discard;
    private final Thread subscriber = Thread.currentThread();
    private volatile boolean disposed;

    Run(Terms terms, Consumer<? super T> discard) {
        this.terms = terms;
        this.discard = discard;
        this.binding = terms.newBinding(this::leaseWon);
    }

    /** The observer or subscriber that gets this run's signals. */
    abstract Object consumer();

    abstract void signalError(Throwable error);

    /** Runs the signal as soon as no item is being emitted. */
    void betweenItems(Runnable signal) {
        signal.run();
    }

    /** Starts to listen to the lease, and returns whether the work may start. The consumer must have its handle. */
    final boolean open() {
        binding.within(this);
        if (discard != Leftovers.IGNORE) {
            binding.onLateValue(Leftovers.forAnyType(discard));
        }
        return binding.start();
    }

    final boolean isWanted() {
        return !disposed;
    }

    final void discard(T value) {
        if (discard == Leftovers.IGNORE) {
            binding.passOnLateValue(value);
        } else {
            Leftovers.discard(value, discard);
        }
    }

    @Override
    public final void dispose() {
        disposed = true;
        binding.cancel();
    }

    @Override
    public final boolean isDisposed() {
        return !binding.isOpen();
    }

    @Override
    public final Downstream downstream() {
        if (Neighbours.sharesItsSource(consumer()) && hasAnEndingOfItsOwn()) {
            return Downstream.FINAL; // a caller that has left must not keep the others from hearing of it
        }
        return Neighbours.downstreamOf(consumer(), terms.isAfterHop(subscriber));
    }

    /** Whether the ending is this subscription's alone, so that no binding further down can have it. */
    private boolean hasAnEndingOfItsOwn() {
        Lease lease = binding.lease();
        return terms.derives()
                && lease.ending().filter(ending -> ending.originatedAt(lease)).isPresent();
    }

    private void leaseWon(LeaseEndedException ended) {
        Scheduler scheduler = terms.endingScheduler();
        betweenItems(() -> {
            if (scheduler == null || !isScheduled(ended, scheduler)) {
                fail(ended);
            }
        });
    }

    private boolean isScheduled(LeaseEndedException ended, Scheduler scheduler) {
        ScheduledTask task = new ScheduledTask(() -> fail(ended));
        try {
            task.scheduleOn(scheduler);
            return true;
        } catch (RuntimeException rejection) {
            if (task.hasStarted()) {
                throw rejection;
            }
            ended.addSuppressed(rejection); // the wrong thread is better than no signal
            return false;
        }
    }

    private void fail(LeaseEndedException ended) {
        if (!disposed) {
            signalError(ended);
        }
    }
}
