package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Binding;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import org.jspecify.annotations.Nullable;

/**
 * One subscription under a lease: the part that all five types share. It is the source's observer and the consumer's
 * handle.
 *
 * @param <S> the source's type
 * @param <T> the type of its values
 */
abstract class Run<S, T> implements Disposable {
    /*
     * The Binding picks the winner among the source, the lease and the consumer. The consumer gets its handle before we
     * listen to the lease, and we listen before we subscribe, so the ending can be delivered even if subscribing blocks.
     *
     * A consumer may dispose after another party has won but before it has been told. RxJava sends an error for such a
     * consumer to the global handler, so `disposed` is read again at the last moment.
     *
     * The source's own handle is never passed on, so operator fusion cannot go around us.
     */

    final Binding binding;
    private final @Nullable Scheduler endingScheduler;
    private final Consumer<? super T> discard;
    private volatile boolean disposed;

    Run(Terms terms, Consumer<? super T> discard) {
        this.endingScheduler = terms.endingScheduler();
        this.discard = discard;
        this.binding = terms.newBinding(this::leaseWon);
    }

    abstract void subscribeTo(S source);

    abstract void signalError(Throwable error);

    /** Runs the signal as soon as no item is being emitted. */
    void betweenItems(Runnable signal) {
        signal.run();
    }

    /** Makes the source and subscribes to it, unless the run is over already. The consumer must have its handle. */
    final void start(Function<? super Lease, ? extends S> work) {
        if (binding.start()) {
            try {
                S source = requireNonNull(work.apply(binding.lease()), "the work returned null");
                if (binding.isOpen()) {
                    subscribeTo(source);
                }
            } catch (Throwable error) {
                onError(error);
            }
        }
    }

    public final void onSubscribe(Disposable upstream) {
        stopWith(upstream::dispose);
    }

    final void stopWith(Runnable cancellation) {
        binding.onStop(() -> EndingQueue.execute(binding.lease(), cancellation));
    }

    public final void onError(Throwable error) {
        if (finish()) {
            signalError(error);
        } else {
            Leftovers.reportUnlessProvoked(error);
        }
    }

    /** Returns whether the source's terminal signal is to be passed on. */
    final boolean finish() {
        return binding.finish() && !disposed;
    }

    final void discard(T value) {
        Leftovers.discard(value, discard);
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

    private void leaseWon(LeaseEndedException ended) {
        Runnable signal = () -> {
            if (!disposed) {
                signalError(ended);
            }
        };
        if (endingScheduler == null) {
            betweenItems(() -> EndingQueue.execute(binding.lease(), signal));
        } else {
            Scheduler scheduler = endingScheduler;
            betweenItems(() -> scheduler.scheduleDirect(signal));
        }
    }
}
