package dev.lease;

import java.util.concurrent.CancellationException;

/**
 * Blocking code that produces a stream. It is called once for each subscriber, on a thread that may block. Returning
 * completes the stream and throwing fails it. If the lease ends first, the stream fails with that ending at once,
 * whatever the producer goes on to do.
 *
 * <p>The consumer gets a failure without the {@link java.util.concurrent.CompletionException} that a blocking wait puts
 * round a checked one, as it would from an operator.
 *
 * @param <T> the items' type
 */
@FunctionalInterface
public interface LeaseProducer<T> {

    /**
     * Emits the items of one subscription.
     *
     * @param lease the subscription's own lease, which is also {@link Lease#current()}; it ends with its parent, or
     *     when the consumer cancels
     * @param sink takes the items
     * @throws Exception if the work fails
     */
    void produce(Lease lease, Sink<T> sink) throws Exception;

    /**
     * Where a producer puts its items. It holds none: each goes straight to the consumer. Several threads may emit, and
     * they take turns.
     *
     * @param <T> the items' type
     */
    @FunctionalInterface
    interface Sink<T> {

        /**
         * Waits until the consumer has asked for an item, and hands it over on this thread. If this throws one of the
         * exceptions below, the item was not handed over and is still the caller's to release.
         *
         * @param item the next item
         * @throws LeaseEndedException if the lease has ended, as it has once the consumer has cancelled or the producer
         *     has returned; or if there is no demand and {@link Lease#current()} has ended as {@link
         *     Reason#SIBLING_FAILED}
         * @throws CancellationException if this thread is interrupted; its cause is an {@link InterruptedException},
         *     and the flag is left set
         * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x, or from within the
         *     consumer's {@code onNext}
         * @throws NullPointerException if the item is null
         */
        void emit(T item);
    }
}
