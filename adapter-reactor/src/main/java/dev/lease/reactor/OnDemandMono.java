package dev.lease.reactor;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/**
 * Starts some work at the first request, and lets it signal the subscriber directly. Unlike {@link Mono#create}, it
 * never holds a value, and passes on a result that races with a cancel, so that the subscriber decides its fate.
 */
final class OnDemandMono<T> extends Mono<T> {
    private final Function<CoreSubscriber<? super T>, Disposable> work;

    /** The function starts the work and returns the means to stop it. */
    OnDemandMono(Function<CoreSubscriber<? super T>, Disposable> work) {
        this.work = work;
    }

    /** An owned future. It needs no stopping from here: a cancel ends the lease, which cancels the future. */
    static <T> Mono<T> ofFuture(
            Lease lease, Function<? super Lease, ? extends CompletionStage<? extends @Nullable T>> work) {
        return new OnDemandMono<>(subscriber -> {
            var unused = LeaseFutures.<@Nullable T>defer(lease, work, late -> discard(late, subscriber))
                    .whenComplete((value, error) -> {
                        if (error == null) {
                            OnDemandMono.<T>succeed(subscriber, value);
                        } else {
                            subscriber.onError(error);
                        }
                    });
            return Disposables.disposed();
        });
    }

    @SuppressWarnings("unchecked") // a binding passes a late value on without looking at it
    private static void discard(@Nullable Object late, CoreSubscriber<?> subscriber) {
        BoundSubscriber<Object> bound = (BoundSubscriber<Object>) Downstreams.nearestBinding(subscriber);
        if (bound != null && late != null) {
            bound.discard(late);
        } else {
            Operators.onDiscard(late, subscriber.currentContext());
        }
    }

    static <T> void succeed(CoreSubscriber<? super T> subscriber, @Nullable T value) {
        if (value != null) {
            subscriber.onNext(value);
        }
        subscriber.onComplete();
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> subscriber) {
        subscriber.onSubscribe(new Subscription() {
            private final AtomicBoolean started = new AtomicBoolean();
            private final Disposable.Swap stop = Disposables.swap();

            @Override
            public void request(long n) {
                if (Operators.validate(n) && !stop.isDisposed() && started.compareAndSet(false, true)) {
                    stop.update(work.apply(subscriber));
                }
            }

            @Override
            public void cancel() {
                stop.dispose();
            }
        });
    }
}
