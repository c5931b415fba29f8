package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;

final class BindMonoDriver extends ReactorDriver {
    BindMonoDriver() {
        super("bind Mono", Shape.RESULT);
        lacks("bind follows the caller's own lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        alsoKeeps("A2.1", "A15.11");
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return ReactorOperators.forResults((lease, work) ->
                ReactorLeases.bind(lease, work.apply(lease).singleOrEmpty()).flux());
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(ReactorLeases.bind(lease, mono(lease, probe)), probe);
    }
}
