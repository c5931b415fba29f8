package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseIterable;
import dev.lease.spi.IterateRun;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.FlowableSubscriber;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Subscription;

/** Feeds a {@link LeaseIterable}. RxJava would put a strict wrapper, at a cost for each item, round any other type. */
final class IteratingSubscriber<T> implements FlowableSubscriber<T> {
    private final Flow.Subscriber<? super T> reader;

    private IteratingSubscriber(Flow.Subscriber<? super T> reader) {
        this.reader = reader;
    }

    static <T> LeaseIterable<T> iterate(
            Lease lease, Flowable<T> source, int readAhead, @Nullable Consumer<? super T> discard) {
        requireNonNull(source, "source");
        if (RxJavaPlugins.isFailOnNonBlockingScheduler() && RxJavaPlugins.onBeforeBlocking()) {
            throw new IllegalStateException("iterate would block "
                    + Thread.currentThread().getName() + ", where the handler in RxJavaPlugins forbids blocking");
        }
        return IterateRun.<T>start(
                lease,
                reader -> source.subscribe(new IteratingSubscriber<T>(reader)),
                readAhead,
                discard == null ? null : Leftovers.forAnyType(discard),
                RxJavaPlugins::onError);
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        FlowAdapters.toSubscriber(reader).onSubscribe(subscription);
    }

    @Override
    public void onNext(T item) {
        reader.onNext(item);
    }

    @Override
    public void onError(Throwable error) {
        reader.onError(error);
    }

    @Override
    public void onComplete() {
        reader.onComplete();
    }
}
