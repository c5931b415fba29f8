package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.Pipeline;
import dev.lease.spi.SerialGate;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Stands between a source and its subscriber for one subscription under a lease. */
class BoundSubscriber<T> implements Flow.Subscriber<T>, Flow.Subscription, Pipeline {
    /*
     * The binding picks the one terminal signal, and the gate keeps it from overlapping onSubscribe or an item.
     *
     * The subscriber gets its subscription before the source is subscribed, so that it can be failed or can cancel while
     * the source is slow to answer. Its requests gather in `demand`, and are passed on, serially, by whoever raises
     * `turns` from zero. The first turn is the source's onSubscribe. Cancellation takes no turn: a source that emits
     * from within request() would hold it up for ever.
     */

    final Binding binding;

    private final Flow.Subscriber<? super T> subscriber;
    private final Consumer<? super T> discard;
    private final SerialGate gate = new SerialGate();
    private final AtomicLong demand = new AtomicLong();
    private final AtomicInteger turns = new AtomicInteger(1);
    private volatile Flow.@Nullable Subscription source;

    /** The binding ignores a cancel that comes while the source is being stopped. */
    private volatile boolean cancelled;

    /** Set before the binding starts. */
    private boolean afterHop;

    /** Ends the lease with the subscription if it is passed again as {@code owned}. */
    BoundSubscriber(
            Lease lease,
            @Nullable CancellableLease owned,
            Flow.Subscriber<? super T> subscriber,
            Consumer<? super T> discard) {
        this.subscriber = requireNonNull(subscriber, "subscriber");
        this.discard = discard;
        binding = owned == null ? Binding.observing(lease, this::leaseWon) : Binding.owning(owned, this::leaseWon);
    }

    /** Gives the subscriber its subscription, and returns whether the source may be subscribed. */
    final boolean open() {
        if (gate.enter()) {
            try {
                subscriber.onSubscribe(this);
            } catch (Throwable violation) {
                binding.cancel(Reason.CANCELLED, violation);
                throw violation;
            } finally {
                gate.exit();
            }
        }
        binding.within(this);
        LateOutcomes.offer(discard, binding);
        return binding.start();
    }

    /**
     * Subscribes to the source that the function makes, unless the lease has ended or the subscriber cancels first.
     *
     * @param assembler the {@link #threadId} of the thread that made the publisher
     */
    final void start(Function<? super Lease, ? extends Flow.Publisher<? extends T>> work, long assembler) {
        afterHop = threadId() != assembler;
        if (open()) {
            try (Registration nested = binding.enclose()) {
                Flow.Publisher<? extends T> made =
                        requireNonNull(work.apply(binding.lease()), "the work returned null");
                if (binding.check()) {
                    made.subscribe(this);
                }
            } catch (Throwable error) {
                onError(error);
            }
        }
    }

    @SuppressWarnings("deprecation") // Thread.threadId came with Java 19
    static long threadId() {
        return Thread.currentThread().getId();
    }

    @Override
    public Downstream downstream() {
        return afterHop ? Downstream.OPERATORS_AFTER_HOP : Downstream.OPERATORS;
    }

    @Override
    public final boolean isEmitting() {
        return gate.isEmitting();
    }

    /** Cancels the source and fails the subscriber, unless the subscription is over or the lease has ended. */
    final void abort(Throwable error) {
        if (binding.check() && binding.cancel(Reason.CANCELLED, error)) {
            signalError(error);
        }
    }

    void onLateError(Throwable error) {
        Cancellations.reportUnlessProvoked(error);
    }

    @Override
    public final void onSubscribe(Flow.Subscription subscription) {
        requireNonNull(subscription, "subscription");
        if (source != null) {
            subscription.cancel();
            return;
        }
        source = subscription;
        binding.onStop(subscription::cancel);
        passOnDemand();
    }

    @Override
    public final void onNext(T item) {
        requireNonNull(item, "item");
        if (!binding.isOpen() || !gate.enter()) {
            LateOutcomes.<T>discard(item, discard, binding);
            return;
        }
        try {
            subscriber.onNext(item);
        } catch (Throwable violation) {
            binding.cancel(Reason.CANCELLED, violation);
            throw violation;
        } finally {
            gate.exit();
        }
    }

    @Override
    public final void onError(Throwable error) {
        requireNonNull(error, "error");
        if (binding.finish()) {
            signalError(error);
        } else {
            onLateError(error);
        }
    }

    @Override
    public final void onComplete() {
        if (binding.finish()) {
            gate.terminate(subscriber::onComplete);
        }
    }

    @Override
    public final void request(long count) {
        if (count <= 0) {
            abort(new IllegalArgumentException("non-positive subscription request (rule 3.9): " + count));
            return;
        }
        demand.accumulateAndGet(count, (sum, more) -> sum + more < 0 ? Long.MAX_VALUE : sum + more);
        if (turns.getAndIncrement() == 0) {
            passOnDemand();
        }
    }

    @Override
    public final void cancel() {
        cancelled = true;
        binding.cancel();
    }

    private void leaseWon(Throwable ended) {
        if (!cancelled) {
            signalError(ended);
        }
    }

    private void passOnDemand() {
        for (int taken = 1; taken != 0; taken = turns.addAndGet(-taken)) {
            long count = demand.getAndSet(0);
            if (count != 0 && binding.isOpen()) {
                requireNonNull(source).request(count);
            }
        }
    }

    private void signalError(Throwable error) {
        gate.terminate(() -> subscriber.onError(error));
    }
}
