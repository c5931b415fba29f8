package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;
import java.util.function.Function;
import reactor.core.publisher.Flux;

final class DeferFluxDriver extends ReactorDriver {
    DeferFluxDriver() {
        super("deferFlux", Shape.STREAM);
        alsoKeeps("A15.11");
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return Optional.of(new ReactorStreamOperators(ReactorLeases::deferFlux) {
            @Override
            public Flux<String> bind(Lease lease, Function<Lease, Flux<String>> work, Probe probe) {
                return defer(lease, work, probe).doOnDiscard(String.class, probe::discard);
            }
        });
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(defer(lease, child -> flux(probe.enter(child), probe), probe), probe);
    }

    private static Flux<String> defer(Lease lease, Function<Lease, Flux<String>> work, Probe probe) {
        return probe.timeout()
                .map(timeout -> ReactorLeases.<String>deferFlux(lease, timeout, work))
                .orElseGet(() -> ReactorLeases.deferFlux(lease, work));
    }
}
