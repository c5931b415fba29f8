package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.FlowableSubscriber;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A Flowable whose every subscription is a {@link Run}. */
final class BoundFlowable<T> extends Flowable<T> {
    private final Terms terms;
    private final Function<? super Lease, ? extends Publisher<? extends T>> work;
    private final Consumer<? super T> discard;

    private BoundFlowable(
            Terms terms, Function<? super Lease, ? extends Publisher<? extends T>> work, Consumer<? super T> discard) {
        this.terms = terms;
        this.work = requireNonNull(work, "work");
        this.discard = requireNonNull(discard, "discard");
    }

    static <T> Flowable<T> of(
            Terms terms, Function<? super Lease, ? extends Publisher<? extends T>> work, Consumer<? super T> discard) {
        return RxJavaPlugins.onAssembly(new BoundFlowable<>(terms, work, discard));
    }

    @Override
    protected void subscribeActual(Subscriber<? super T> downstream) {
        FlowableRun<T> run = new FlowableRun<>(downstream, terms, discard);
        downstream.onSubscribe(run);
        run.start(work);
    }

    private static final class FlowableRun<T> extends StreamRun<Publisher<? extends T>, T>
            implements FlowableSubscriber<T>, Subscription {
        private final Subscriber<? super T> downstream;
        /** Demand that came before the source did. Both threads write and then read, so one of them passes it on. */
        private final AtomicLong earlyDemand = new AtomicLong();

        private volatile @Nullable Subscription upstream;

        FlowableRun(Subscriber<? super T> downstream, Terms terms, Consumer<? super T> discard) {
            super(terms, discard);
            this.downstream = downstream;
        }

        @Override
        Object consumer() {
            return downstream;
        }

        @Override
        void subscribeTo(Publisher<? extends T> source) {
            source.subscribe(this);
        }

        @Override
        public void onSubscribe(Subscription subscription) {
            stopWith(subscription, subscription::cancel);
            upstream = subscription;
            passOnEarlyDemand(subscription);
        }

        @Override
        public void request(long count) {
            Subscription subscription = upstream;
            if (subscription != null) {
                subscription.request(count);
            } else if (count <= 0) {
                RxJavaPlugins.onError(new IllegalArgumentException("n > 0 required but it was " + count));
            } else {
                earlyDemand.accumulateAndGet(count, (sum, more) -> sum + more < 0 ? Long.MAX_VALUE : sum + more);
                subscription = upstream;
                if (subscription != null) {
                    passOnEarlyDemand(subscription);
                }
            }
        }

        private void passOnEarlyDemand(Subscription subscription) {
            long count = earlyDemand.getAndSet(0);
            if (count > 0 && binding.isOpen()) {
                subscription.request(count);
            }
        }

        @Override
        public void cancel() {
            dispose();
        }

        @Override
        public void onComplete() {
            if (finish()) {
                downstream.onComplete();
            }
        }

        @Override
        void signalNext(T item) {
            downstream.onNext(item);
        }

        @Override
        void signalError(Throwable error) {
            downstream.onError(error);
        }
    }
}
