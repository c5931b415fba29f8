package dev.lease.tck;

import dev.lease.Lease;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * The operators of a stream runtime that can move a subscription or a cancel to another thread, and share a source. A
 * stream's driver that returns these from {@link Driver#operators()} is also held to A15.8 to A15.11. Each method should
 * apply just the one operator, since an adapter may look at what lies next to a binding.
 *
 * @param <S> the runtime's type for a stream of strings
 */
public interface StreamOperators<S> extends Operators<S> {
    /**
     * {@return a source under a lease, with a discard hook} The other {@code bind} must give the bridge no hook.
     *
     * @param lease the caller's lease
     * @param work makes the source from the run's own lease, or from the caller's if the bridge makes none
     * @param probe has the hook, {@link Probe#discard}, and may have a {@linkplain Probe#timeout() timeout}
     */
    S bind(Lease lease, Function<Lease, S> work, Probe probe);

    /**
     * {@return a source that subscribes to another on an executor, and passes a cancel on directly}
     *
     * @param source the source to run
     * @param executor where to subscribe
     */
    S subscribeOn(S source, Executor executor);

    /**
     * {@return a source that cancels another on an executor, and passes everything else on directly}
     *
     * @param source the source to run
     * @param executor where to cancel
     */
    S cancelOn(S source, Executor executor);

    /**
     * {@return a source whose subscribers share one run of another} That run goes on while any of them remains.
     *
     * @param source the source to run
     */
    S share(S source);
}
