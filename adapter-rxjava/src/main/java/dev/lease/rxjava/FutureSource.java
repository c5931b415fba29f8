package dev.lease.rxjava;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import io.reactivex.rxjava3.core.SingleObserver;
import io.reactivex.rxjava3.core.SingleSource;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Function;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * Starts a future for the {@link Run} that owns the lease. That lease's end is what cancels the future, so there is
 * nothing to dispose of, and a late outcome still reaches the run.
 */
record FutureSource<T>(Lease lease, Function<? super Lease, ? extends CompletionStage<? extends T>> work)
        implements SingleSource<T> {

    @Override
    public void subscribe(SingleObserver<? super T> observer) {
        observer.onSubscribe(Disposable.empty());
        // Without a hook of its own, the future passes a late value on to the run that encloses it.
        var unused = LeaseFutures.<T>defer(lease, this::start).whenComplete((value, error) -> {
            if (error != null) {
                observer.onError(error);
            } else if (value == null) {
                observer.onError(new NullPointerException("the future completed with null"));
            } else {
                observer.onSuccess(value);
            }
        });
    }

    private CompletionStage<? extends T> start(Lease child) {
        try {
            return work.apply(child);
        } catch (Throwable error) {
            return CompletableFuture.failedFuture(error);
        }
    }
}
