package dev.lease;

import dev.lease.internal.tree.Node;
import org.jspecify.annotations.Nullable;

/**
 * A lease together with the power to end it. Its owner keeps it, passes it on as a {@link Lease}, and closes it when
 * the work is done.
 *
 * <p>The call that ends the lease runs the listeners of the lease and its descendants before it returns, and by then
 * they all read as ended. A call that comes after the deadline, or after an ancestor has ended, loses and changes
 * nothing. Nothing that a listener throws comes out of these methods.
 *
 * <p>A listener may end another lease, and so on to any length. From the 17th such call within one another, the leases
 * still read as ended when the call returns, but their listeners run just after those of the ending in progress, on
 * the same thread.
 */
public sealed interface CancellableLease extends Lease, AutoCloseable permits Node {

    /**
     * Ends this lease as {@link Reason#CANCELLED}.
     *
     * @return true for the one call that ended it
     */
    boolean cancel();

    /**
     * Ends this lease as {@link Reason#CANCELLED}, with a cause.
     *
     * @param cause why
     * @return true for the one call that ended it
     */
    boolean cancel(Throwable cause);

    /**
     * Ends this lease for the given reason.
     *
     * @param reason what kind of ending it is
     * @param cause why, or null
     * @return true for the one call that ended it
     */
    boolean cancel(Reason reason, @Nullable Throwable cause);

    /** Ends this lease as {@link Reason#CLOSED}, unless it has ended already. Never throws. */
    @Override
    void close();
}
