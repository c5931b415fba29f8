package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

final class DeferFutureDriver extends ReactorDriver {
    DeferFutureDriver() {
        super("deferFuture", Shape.RESULT);
        lacks("a timeout comes from an enclosing deferMono", Capability.TIMEOUT);
        alsoKeeps("A15.11");
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(ReactorLeases.<String>deferFuture(lease, child -> probe.future(probe.enter(child))), probe);
    }
}
