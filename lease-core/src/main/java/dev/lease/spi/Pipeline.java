package dev.lease.spi;

/**
 * What a stream's adapter can see of the operators around one {@link Binding}.
 *
 * <p>An outer binding stops an inner one by cancelling its source, and the inner one's consumer is then told nothing.
 * But an operator such as {@code unsubscribeOn} carries the cancel to another thread. To fail the inner consumer
 * meanwhile would set off a retry, or reach a global hook. To wait for the cancel without limit would starve the other
 * subscribers of a {@code cache}, which swallows it. So a binding that is {@linkplain Binding#within within} a pipeline
 * holds its failure back while there are signs of a cancel on its way, and for half a second at most. The work is
 * stopped at once in any case.
 */
public interface Pipeline {

    /** What lies between a binding and its final consumer. */
    enum Downstream {
        /** Nothing that could be delaying a cancel: the final consumer, or a point where the work is shared. */
        FINAL,
        /** Operators that cannot be looked into. */
        OPERATORS,
        /** The same, and they subscribed from a scheduler, so an enclosing binding may be unknown. */
        OPERATORS_AFTER_HOP,
        /** Something that has been cancelled. */
        CANCELLING
    }

    /** {@return what lies downstream now} It is asked only once the lease has ended. */
    Downstream downstream();

    /** {@return whether the source is known to carry a cancel to another thread} It is asked after the stop action. */
    default boolean cancelsLate() {
        return false;
    }

    /**
     * {@return whether the calling thread is passing an item on} What the consumer subscribes to meanwhile is not nested
     * in this binding.
     */
    default boolean isEmitting() {
        return false;
    }
}
