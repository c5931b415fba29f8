package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;
import java.util.function.Function;
import reactor.core.publisher.Flux;

final class BindFluxDriver extends ReactorDriver {
    BindFluxDriver() {
        super("bind Flux", Shape.STREAM);
        lacks("bind follows the caller's own lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        alsoKeeps("A15.11");
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return Optional.of(new ReactorStreamOperators((lease, work) -> ReactorLeases.bind(lease, work.apply(lease))) {
            @Override
            public Flux<String> bind(Lease lease, Function<Lease, Flux<String>> work, Probe probe) {
                return bind(lease, work).doOnDiscard(String.class, probe::discard);
            }
        });
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(ReactorLeases.bind(lease, flux(lease, probe)), probe);
    }
}
