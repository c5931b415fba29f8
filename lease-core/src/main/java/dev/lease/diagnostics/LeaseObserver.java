package dev.lease.diagnostics;

import dev.lease.Ending;

/**
 * Sees leases start and end, for metrics and tracing. Add one with {@link LeaseDiagnostics#addObserver}. It is called
 * on any thread, under no lock, and should be brief. What it throws goes to {@link dev.lease.LeaseErrors}.
 */
@FunctionalInterface
public interface LeaseObserver {

    /**
     * Called on the thread that derives a cancellable lease, before the lease is returned.
     *
     * @param lease the new lease; {@link #ended} gets the same instance
     */
    default void started(LeaseInfo lease) {}

    /**
     * Called once for a lease whose start was seen. If anyone is listening at or below the lease, that is when it ends,
     * ahead of the listeners. Otherwise it is when its owner closes or cancels it, since observing arms no timer and
     * keeps no lease alive; {@link LeaseInfo#age()} is exact either way.
     *
     * @param lease the lease
     * @param ending how it ended
     */
    void ended(LeaseInfo lease, Ending ending);
}
