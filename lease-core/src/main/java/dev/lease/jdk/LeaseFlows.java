package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.LeaseIterable;
import dev.lease.spi.IterateRun;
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
 *
 * <p>If one ending stops several bindings of a chain, the outermost decides, and those inside it are cancelled and not
 * failed. A binding without a discard hook passes a late item to the nearest hook further out, as those of {@link
 * LeaseFutures} do.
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
        long assembler = BoundSubscriber.threadId();
        return subscriber -> new BoundSubscriber<T>(lease, null, subscriber, discard).start(same -> source, assembler);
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

    /**
     * Subscribes on this thread, for a {@code for} loop to read the items. The loop throws the lease's ending or the
     * source's failure, and never looks complete when it was cut off: see {@link LeaseIterable}. It reads at most
     * {@link Flow#defaultBufferSize()} items ahead. A failure that the loop does not reach goes to {@link LeaseErrors}.
     *
     * @param <T> the items' type
     * @param lease covers the whole stream, and is never ended from here
     * @param source the work
     * @return the items, to be read once; closing it cancels the source
     * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x
     */
    public static <T> LeaseIterable<T> iterate(Lease lease, Flow.Publisher<? extends T> source) {
        return IterateRun.<T>start(lease, source, Flow.defaultBufferSize(), null, LeaseErrors::report);
    }

    /**
     * Like {@link #iterate(Lease, Flow.Publisher)}, for items that are large or must be released.
     *
     * @param <T> the items' type
     * @param lease covers the whole stream, and is never ended from here
     * @param source the work
     * @param readAhead the most items that are asked for and not yet read, from 1 to 1,048,576
     * @param discard releases each item that arrived but will not be read
     * @return the items, to be read once; closing it cancels the source
     * @throws IllegalArgumentException if {@code readAhead} is out of range
     * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x
     */
    public static <T> LeaseIterable<T> iterate(
            Lease lease, Flow.Publisher<? extends T> source, int readAhead, Consumer<? super T> discard) {
        return IterateRun.<T>start(lease, source, readAhead, requireNonNull(discard, "discard"), LeaseErrors::report);
    }

    private static <T> Flow.Publisher<T> perSubscriber(
            Lease parent,
            Function<Lease, CancellableLease> derive,
            Function<? super Lease, ? extends Flow.Publisher<? extends T>> work,
            Consumer<? super T> discard) {
        requireNonNull(parent, "parent");
        requireNonNull(work, "work");
        requireNonNull(discard, "discard");
        long assembler = BoundSubscriber.threadId();
        return subscriber -> {
            requireNonNull(subscriber, "subscriber");
            CancellableLease child = derive.apply(parent);
            new BoundSubscriber<T>(child, child, subscriber, discard).start(work, assembler);
        };
    }
}
