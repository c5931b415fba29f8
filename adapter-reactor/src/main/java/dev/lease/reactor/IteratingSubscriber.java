package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseIterable;
import dev.lease.spi.IterateRun;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Feeds a {@link LeaseIterable}, and shows the source the lease in its Context. */
final class IteratingSubscriber<T> implements CoreSubscriber<T> {
    private final Flow.Subscriber<? super T> reader;
    private final Context context;

    private IteratingSubscriber(Flow.Subscriber<? super T> reader, Context context) {
        this.reader = reader;
        this.context = context;
    }

    static <T> LeaseIterable<T> iterate(
            Lease lease, Flux<T> source, int readAhead, @Nullable Consumer<? super T> discard) {
        requireNonNull(lease, "lease");
        requireNonNull(source, "source");
        if (Schedulers.isInNonBlockingThread()) {
            throw new IllegalStateException("iterate would block "
                    + Thread.currentThread().getName()
                    + ", a non-blocking Reactor thread; use bind there, or iterate inside blockingMono");
        }
        // Reactor sets thread-locals only at a contextWrite.
        boolean automatic = AutomaticPropagation.mayBeOn();
        Context context = automatic ? AutomaticPropagation.capture() : Context.of(Lease.class, lease);
        Flux<T> items = automatic ? source.contextWrite(Context.of(Lease.class, lease)) : source;
        return IterateRun.<T>start(
                lease,
                reader -> items.subscribe(new IteratingSubscriber<T>(reader, context)),
                readAhead,
                discard,
                error -> Operators.onErrorDropped(error, context));
    }

    @Override
    public Context currentContext() {
        return context;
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
