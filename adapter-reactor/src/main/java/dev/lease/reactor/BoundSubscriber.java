package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.Pipeline;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** One subscription under a lease: all that a {@code Mono}'s and a {@code Flux}'s have in common. */
abstract class BoundSubscriber<T> extends Operators.DeferredSubscription
        implements CoreSubscriber<T>, Pipeline, Consumer<LeaseEndedException>, Runnable {
    /*
     * The binding picks the winner among the lease, the source and the consumer. To save two objects a subscription,
     * this is both of its callbacks: run() stops the source and accept() fails the consumer.
     *
     * The consumer gets its subscription before the lease is listened to, so the ending never overlaps onSubscribe and
     * never waits for the source. The superclass keeps the demand meanwhile. Its cancel() is not used: that waits for
     * the first request() to return, which an endless synchronous source never does.
     *
     * Shared work keeps its first subscriber's Context for good, so nothing but the lease is put there.
     */

    /** The key under which {@code doOnDiscard} keeps its hook. Reactor does not publish it. */
    private static final Object DISCARD_HOOK = Operators.enableOnDiscard(Context.empty(), value -> {}).stream()
            .findFirst()
            .orElseThrow()
            .getKey();

    final CoreSubscriber<? super T> consumer;
    final Binding binding;
    private final @Nullable Scheduler endingScheduler;
    private final boolean subscribedOnDaemon = Thread.currentThread().isDaemon();

    private @Nullable Subscription upstream;
    private @Nullable Context context;
    private volatile boolean cancelled;

    /** Follows the caller's lease. */
    BoundSubscriber(CoreSubscriber<? super T> consumer, Lease lease, @Nullable Scheduler endingScheduler) {
        this.consumer = consumer;
        this.binding = Binding.observing(lease, this);
        this.endingScheduler = endingScheduler;
    }

    /** Owns a lease that was derived for this subscription. */
    BoundSubscriber(CoreSubscriber<? super T> consumer, CancellableLease child) {
        this.consumer = consumer;
        this.binding = Binding.owning(child, this);
        this.endingScheduler = null;
    }

    /** Subscribes to the source that the function makes, unless the lease has ended or the consumer cancels first. */
    final void start(Function<? super Lease, ? extends CorePublisher<? extends T>> work) {
        try {
            consumer.onSubscribe(this);
            if (open()) {
                try (Registration nested = enclose()) {
                    CorePublisher<? extends T> source = AutomaticPropagation.mayBeOn()
                            ? restoringThreadLocals(() -> sourceFrom(work))
                            : sourceFrom(work);
                    source.subscribe(this);
                }
            }
        } catch (Throwable error) {
            if (Exceptions.isFatal(error)) {
                cancel();
                throw error;
            }
            onError(Operators.onOperatorError(upstream, error, consumer.currentContext()));
        }
    }

    private boolean open() {
        binding.within(this);
        BoundSubscriber<?> outer = Downstreams.nearestBinding(consumer);
        if (outer != null) {
            binding.nestIn(outer.binding);
        }
        Context downstream = consumer.currentContext();
        if (downstream.hasKey(DISCARD_HOOK)) {
            binding.onLateValue(value -> Operators.onDiscard(value, downstream));
        }
        return binding.start();
    }

    /** Lets the bindings of other libraries, which no chain of subscribers leads back from, know that they are inside. */
    Registration enclose() {
        return binding.enclose();
    }

    private CorePublisher<? extends T> sourceFrom(Function<? super Lease, ? extends CorePublisher<? extends T>> work) {
        CorePublisher<? extends T> source = requireNonNull(work.apply(binding.lease()), "the work returned null");
        return binding.isOpen() ? source : Mono.never();
    }

    /** Reactor sets thread-locals only where it knows that the Context changes, which is at a {@code contextWrite}. */
    abstract CorePublisher<? extends T> restoringThreadLocals(Supplier<CorePublisher<? extends T>> source);

    /** Sends the ending once no other signal is in progress. */
    abstract void serially(Runnable signal);

    @Override
    public final Context currentContext() {
        Context known = context; // a benign race: contexts are immutable
        if (known == null) {
            known = consumer.currentContext().put(Lease.class, binding.lease());
            context = known;
        }
        return known;
    }

    @Override
    public final void onSubscribe(Subscription subscription) {
        if (Operators.validate(upstream, subscription)) {
            upstream = subscription;
            binding.onStop(this);
            if (binding.isOpen()) {
                set(subscription);
            }
        }
    }

    @Override
    public final void onComplete() {
        if (binding.finish()) {
            consumer.onComplete();
        }
    }

    @Override
    public final void onError(Throwable error) {
        if (binding.finish()) {
            consumer.onError(error);
        } else {
            dropUnlessProvoked(error, consumer.currentContext());
        }
    }

    static void dropUnlessProvoked(Throwable error, Context context) {
        if (!Cancellations.isProvoked(error)) {
            Operators.onErrorDropped(error, context);
        }
    }

    void discard(T item) {
        Context downstream = consumer.currentContext();
        if (downstream.hasKey(DISCARD_HOOK)) {
            Operators.onDiscard(item, downstream);
        } else {
            binding.passOnLateValue(item);
        }
    }

    @Override
    public final void request(long n) {
        if (Operators.validate(n)) {
            super.request(n);
        }
    }

    @Override
    public final void cancel() {
        cancelled = true;
        binding.cancel();
    }

    @Override
    public final void run() {
        requireNonNull(upstream).cancel();
    }

    @Override
    public final Downstream downstream() {
        return Downstreams.classify(consumer, subscribedOnDaemon);
    }

    @Override
    public final boolean cancelsLate() {
        return Downstreams.cancelsLate(upstream);
    }

    @Override
    public final void accept(LeaseEndedException ended) {
        serially(() -> deliver(ended));
    }

    private void deliver(LeaseEndedException ended) {
        if (endingScheduler != null) {
            try {
                endingScheduler.schedule(() -> failUnlessCancelled(ended));
                return;
            } catch (RejectedExecutionException rejection) {
                ended.addSuppressed(rejection); // the wrong thread is better than no signal
            }
        }
        failUnlessCancelled(ended);
    }

    private void failUnlessCancelled(LeaseEndedException ended) {
        if (!cancelled) {
            consumer.onError(ended);
        }
    }

    @Override
    @SuppressWarnings("rawtypes") // Scannable declares it so
    public final @Nullable Object scanUnsafe(Attr key) {
        if (key == Attr.ACTUAL) {
            return consumer;
        }
        if (key == Attr.CANCELLED) {
            return cancelled;
        }
        return key == Attr.TERMINATED ? (Object) (!cancelled && !binding.isOpen()) : super.scanUnsafe(key);
    }
}
