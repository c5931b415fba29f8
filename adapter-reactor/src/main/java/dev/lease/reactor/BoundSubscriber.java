package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.CompletableFuture;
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
        implements CoreSubscriber<T>, Consumer<LeaseEndedException>, Runnable {
    /*
     * The binding picks the winner among the lease, the source and the consumer. To save two objects a subscription,
     * this is both of its callbacks: run() stops the source and accept() fails the consumer.
     *
     * The consumer gets its subscription before the lease is listened to, so the ending never overlaps onSubscribe and
     * never waits for the source. The superclass keeps the demand meanwhile. Its cancel() is not used: that waits for
     * the first request() to return, which an endless synchronous source never does.
     *
     * Bindings nest, and usually end together. Were the inner ones to fail their consumers at once, from whichever
     * threads noticed, a zip between them and the outer one would drop all errors but the first into the global hook,
     * and a fallback would run. So each finds the enclosing one in the Context. If that is stopping too, the inner one
     * waits on its `sourceStopped`, and then fails its consumer only if the cancel has not reached it (behind a cache,
     * say). `sourceStopped` is null until somebody waits, and ALREADY_STOPPED once the source has been cancelled.
     */

    private static final CompletableFuture<Boolean> ALREADY_STOPPED = CompletableFuture.completedFuture(true);
    private static final VarHandle SOURCE_STOPPED;

    static {
        try {
            SOURCE_STOPPED = MethodHandles.lookup()
                    .findVarHandle(BoundSubscriber.class, "sourceStopped", CompletableFuture.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }

    final CoreSubscriber<? super T> consumer;
    final Binding binding;
    private final @Nullable Scheduler endingScheduler;

    private @Nullable Subscription upstream;
    private @Nullable Context context;
    private volatile boolean cancelled;
    private volatile @Nullable CompletableFuture<Boolean> sourceStopped;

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
            if (!binding.start()) {
                return;
            }
            CorePublisher<? extends T> source =
                    AutomaticPropagation.mayBeOn() ? restoringThreadLocals(() -> sourceFrom(work)) : sourceFrom(work);
            source.subscribe(this);
        } catch (Throwable error) {
            if (Exceptions.isFatal(error)) {
                cancel();
                throw error;
            }
            onError(Operators.onOperatorError(upstream, error, consumer.currentContext()));
        }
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
            known = consumer.currentContext().put(Lease.class, binding.lease()).put(BoundSubscriber.class, this);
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
        // A merge that is cancelled while it drains can still send the errors of its branches, as one composite.
        if (!Exceptions.unwrapMultipleExcludingTracebacks(error).stream().allMatch(Cancellations::isProvoked)) {
            Operators.onErrorDropped(error, context);
        }
    }

    void discard(T item) {
        Operators.onDiscard(item, consumer.currentContext());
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
        if (binding.cancel() && upstream == null) {
            releaseEnclosed(); // otherwise run() does, perhaps on a thread that is ending the lease
        }
    }

    @Override
    public final void run() {
        try {
            requireNonNull(upstream).cancel();
        } finally {
            releaseEnclosed();
        }
    }

    @Override
    public final void accept(LeaseEndedException ended) {
        releaseEnclosed();
        Runnable failure = () -> serially(() -> deliver(ended));
        BoundSubscriber<?> enclosing = consumer.currentContext().getOrDefault(BoundSubscriber.class, null);
        if (enclosing != null && !enclosing.binding.check() && enclosing.binding.isStopped()) {
            enclosing.afterSourceStopped(failure);
        } else {
            failure.run();
        }
    }

    private void afterSourceStopped(Runnable action) {
        SOURCE_STOPPED.compareAndSet(this, null, new CompletableFuture<Boolean>());
        requireNonNull(sourceStopped).thenRun(action).exceptionally(error -> {
            LeaseErrors.report(error);
            return null;
        });
    }

    @SuppressWarnings("unchecked")
    private void releaseEnclosed() {
        var waiting = (CompletableFuture<Boolean>) SOURCE_STOPPED.getAndSet(this, ALREADY_STOPPED);
        if (waiting != null) {
            waiting.complete(true);
        }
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
