package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

/** A loop on a thread of its own, which an interrupt cancels. */
final class IterateDriver extends ReactorDriver {
    IterateDriver() {
        super("iterate", Shape.STREAM);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        lacks("a loop has no subscription to ask for items with", Capability.BACKPRESSURE);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> Launch.awaiting(() -> {
                    try (var items = ReactorLeases.iterate(lease, flux(lease, probe), 16, probe::discard)) {
                        items.forEach(receiver::onNext);
                    }
                    return null;
                })
                .start(receiver);
    }
}
