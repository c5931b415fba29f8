package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.Registration;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import org.jspecify.annotations.Nullable;

/**
 * A run whose work is a source, which it observes. The source's own handle is never passed on, so operator fusion
 * cannot go around it.
 *
 * @param <S> the source's type
 * @param <T> the type of its values
 */
abstract class SourceRun<S, T> extends Run<T> {
    /** Published by the binding, with the stop action. */
    private @Nullable Object handle;

    SourceRun(Terms terms, Consumer<? super T> discard) {
        super(terms, discard);
    }

    abstract void subscribeTo(S source);

    /** Makes the source and subscribes to it, unless the run is over already. The consumer must have its handle. */
    final void start(Function<? super Lease, ? extends S> work) {
        if (open()) {
            try (Registration nested = binding.enclose()) {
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
        stopWith(upstream, upstream::dispose);
    }

    final void stopWith(Object upstream, Runnable cancellation) {
        handle = upstream;
        binding.onStop(cancellation);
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
        return binding.finish() && isWanted();
    }

    @Override
    public final boolean cancelsLate() {
        Object upstream = handle;
        return upstream != null && Neighbours.cancelsLate(upstream);
    }
}
