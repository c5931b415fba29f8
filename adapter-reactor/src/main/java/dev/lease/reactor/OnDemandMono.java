package dev.lease.reactor;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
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
