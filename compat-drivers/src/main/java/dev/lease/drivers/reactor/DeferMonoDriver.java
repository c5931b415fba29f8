package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import reactor.core.publisher.Mono;

final class DeferMonoDriver extends ReactorDriver {
    DeferMonoDriver() {
        super("deferMono", Shape.RESULT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Mono<String> deferred = probe.timeout()
                .map(timeout -> ReactorLeases.deferMono(lease, timeout, child -> mono(child, probe)))
                .orElseGet(() -> ReactorLeases.deferMono(lease, child -> mono(child, probe)));
        return subscribing(deferred, probe);
    }
}
