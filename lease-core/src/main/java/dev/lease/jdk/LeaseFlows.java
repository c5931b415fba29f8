package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.time.Duration;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Bridges between leases and {@link Flow.Publisher}.
 *
 * <p>When the lease ends, the source is cancelled and the subscriber gets {@code onError} with a {@link
 * dev.lease.LeaseEndedException}, whatever its demand. Under an ended lease the source is not subscribed. Signals to the
 * subscriber are serial, and so are requests to the source; but {@code cancel} may reach the source while a request is
 * running, from the thread that ends the lease.
 */
public final class LeaseFlows {
    private LeaseFlows() {}

    /**
     * {@return a publisher of the source's items that stops when the lease ends}
     *
     * @param <T> the items' type
     * @param lease covers each whole subscription, and is never ended from here
     * @param source the work
     */
    public static <T> Flow.Publisher<T> bind(Lease lease, Flow.Publisher<? extends T> source) {
        return bind(lease, source, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #bind(Lease, Flow.Publisher) bind} with a discard hook}
     *
     * @param <T> the items' type
     * @param lease covers each whole subscription, and is never ended from here
     * @param source the work
     * @param discard releases each item that came too late to be delivered
     */
    public static <T> Flow.Publisher<T> bind(
            Lease lease, Flow.Publisher<? extends T> source, Consumer<? super T> discard) {
        requireNonNull(lease, "lease");
        requireNonNull(source, "source");
        requireNonNull(discard, "discard");
        return subscriber -> subscribe(new BoundSubscriber<T>(lease, null, subscriber, discard), unused -> source);
    }

    /**
     * {@return a publisher that makes its source anew for each subscriber, under a child lease of its own} Cancelling
     * the subscription ends the child as {@code CANCELLED}, and the source's terminal signal ends it as {@code CLOSED}.
     * What the function throws goes to {@code onError}.
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param work makes the source, on the subscribing thread
     */
    public static <T> Flow.Publisher<T> defer(
            Lease parent, Function<? super Lease, ? extends Flow.Publisher<? extends T>> work) {
        return defer(parent, work, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #defer(Lease, Function) defer} with a discard hook}
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param work makes the source, on the subscribing thread
     * @param discard releases each item that came too late to be delivered
     */
    public static <T> Flow.Publisher<T> defer(
            Lease parent,
            Function<? super Lease, ? extends Flow.Publisher<? extends T>> work,
            Consumer<? super T> discard) {
        return perSubscriber(parent, Lease::withCancel, work, discard);
    }

    /**
     * {@return a {@link #defer(Lease, Function) defer} whose children have a timeout}
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the budget of each whole subscription, counted from when it starts
     * @param work makes the source, on the subscribing thread
     */
    public static <T> Flow.Publisher<T> defer(
            Lease parent, Duration timeout, Function<? super Lease, ? extends Flow.Publisher<? extends T>> work) {
        return defer(parent, timeout, work, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #defer(Lease, Function) defer} with a timeout and a discard hook}
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the budget of each whole subscription, counted from when it starts
     * @param work makes the source, on the subscribing thread
     * @param discard releases each item that came too late to be delivered
     */
    public static <T> Flow.Publisher<T> defer(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends Flow.Publisher<? extends T>> work,
            Consumer<? super T> discard) {
        requireNonNull(timeout, "timeout");
        return perSubscriber(parent, lease -> lease.withTimeout(timeout), work, discard);
    }

    private static <T> Flow.Publisher<T> perSubscriber(
            Lease parent,
            Function<Lease, CancellableLease> derive,
            Function<? super Lease, ? extends Flow.Publisher<? extends T>> work,
            Consumer<? super T> discard) {
        requireNonNull(parent, "parent");
        requireNonNull(work, "work");
        requireNonNull(discard, "discard");
        return subscriber -> {
            requireNonNull(subscriber, "subscriber");
            CancellableLease child = derive.apply(parent);
            subscribe(new BoundSubscriber<T>(child, child, subscriber, discard), work);
        };
    }

    private static <T> void subscribe(
            BoundSubscriber<T> bound, Function<? super Lease, ? extends Flow.Publisher<? extends T>> work) {
        if (bound.open()) {
            try {
                Flow.Publisher<? extends T> source =
                        requireNonNull(work.apply(bound.binding.lease()), "the work returned null");
                if (bound.binding.check()) {
                    source.subscribe(bound);
                }
            } catch (Throwable error) {
                bound.onError(error);
            }
        }
    }
}
