package dev.lease.tck;

import dev.lease.Lease;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/**
 * A runtime's own operators, from which the kit builds the pipelines of A15: a binding, inside it an operator, and inside
 * that another binding. Return them from {@link Driver#operators()}. Nothing may start before it is launched, and every
 * source must bear being run more than once.
 *
 * @param <S> the runtime's type for a source of strings, such as {@code Flowable<String>}
 */
public interface Operators<S> {

    /**
     * {@return the probe's work as a source, with no adapter round it}
     *
     * @param lease the lease that the work can see
     * @param probe the work
     */
    S work(Lease lease, Probe probe);

    /**
     * {@return a source under a lease, through the driver's bridge}
     *
     * @param lease the caller's lease
     * @param work makes the source from the run's own lease, or from the caller's if the bridge makes none
     */
    S bind(Lease lease, Function<Lease, S> work);

    /**
     * {@return a source that runs another again, with no delay, whenever it fails}
     *
     * @param source the source to run
     * @param again to be asked after each failure; when it says no, the failure is passed on
     */
    S retry(S source, BooleanSupplier again);

    /**
     * {@return a source that turns any failure of another into a value}
     *
     * @param source the source to run
     * @param value the value
     */
    S fallback(S source, String value);

    /**
     * {@return a source that runs two at the same time, and fails if either does}
     *
     * @param first one of them
     * @param second the other
     */
    S fanOut(S first, S second);

    /**
     * {@return a source whose signals, or its cancellation, or both, pass through another thread}
     *
     * @param source the source to run
     * @param executor gives that thread
     */
    S hop(S source, Executor executor);

    /**
     * {@return the means to run a source, as {@link Driver#prepare} gives it}
     *
     * @param source the whole pipeline
     */
    Launch launch(S source);
}
