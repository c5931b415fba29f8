package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;
import reactor.core.publisher.Mono;

final class DeferMonoDriver extends ReactorDriver {
    DeferMonoDriver() {
        super("deferMono", Shape.RESULT);
        alsoKeeps("A2.1", "A15.11");
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return ReactorOperators.forResults((lease, work) -> ReactorLeases.deferMono(
                        lease, child -> work.apply(child).singleOrEmpty())
                .flux());
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Mono<String> deferred = probe.timeout()
                .map(timeout -> ReactorLeases.deferMono(lease, timeout, child -> mono(probe.enter(child), probe)))
                .orElseGet(() -> ReactorLeases.deferMono(lease, child -> mono(probe.enter(child), probe)));
        return subscribing(deferred, probe);
    }
}
