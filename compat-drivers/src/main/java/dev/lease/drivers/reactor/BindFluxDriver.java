package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;

final class BindFluxDriver extends ReactorDriver {
    BindFluxDriver() {
        super("bind Flux", Shape.STREAM);
        lacks("bind follows the caller's own lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return ReactorOperators.forStreams((lease, work) -> ReactorLeases.bind(lease, work.apply(lease)));
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(ReactorLeases.bind(lease, flux(lease, probe)), probe);
    }
}
