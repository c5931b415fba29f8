package dev.lease.drivers.jdk;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.Capability;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

/** A loop on a thread of its own, which an interrupt cancels. */
final class FlowIterateDriver extends Driver {
    FlowIterateDriver() {
        super("JDK iterate of a Flow.Publisher", Shape.STREAM);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        lacks("a loop has no subscription to ask for items with", Capability.BACKPRESSURE);
        alsoKeeps("A5.6", "A10.7", "A15.11");
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> Launch.awaiting(() -> {
                    try (var items = LeaseFlows.<String>iterate(lease, probe.publisher(lease), 16, probe::discard)) {
                        items.forEach(receiver::onNext);
                    }
                    return null;
                })
                .start(receiver);
    }
}
