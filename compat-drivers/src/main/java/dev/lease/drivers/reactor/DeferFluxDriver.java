package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;
import reactor.core.publisher.Flux;

final class DeferFluxDriver extends ReactorDriver {
    DeferFluxDriver() {
        super("deferFlux", Shape.STREAM);
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return ReactorOperators.forStreams(ReactorLeases::deferFlux);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Flux<String> deferred = probe.timeout()
                .map(timeout -> ReactorLeases.deferFlux(lease, timeout, child -> flux(probe.enter(child), probe)))
                .orElseGet(() -> ReactorLeases.deferFlux(lease, child -> flux(probe.enter(child), probe)));
        return subscribing(deferred, probe);
    }
}
