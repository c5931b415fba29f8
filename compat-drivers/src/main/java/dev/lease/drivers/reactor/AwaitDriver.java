package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import reactor.core.publisher.Mono;

final class AwaitDriver extends ReactorDriver {
    AwaitDriver() {
        super("await", Shape.RESULT);
        lacks("await takes no timeout", Capability.TIMEOUT);
        lacks("a child that closed with the value would end shared work", Capability.CHILD_LEASE);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Mono<String> source = Mono.deferContextual(context -> mono(ReactorLeases.leaseOf(context), probe));
        return Launch.awaiting(() -> ReactorLeases.await(lease, source, probe::discard));
    }
}
