package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

final class BindFluxDriver extends ReactorDriver {
    BindFluxDriver() {
        super("bind Flux", Shape.STREAM);
        lacks("bind follows the caller's own lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(ReactorLeases.bind(lease, flux(lease, probe)), probe);
    }
}
