package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.Optional;
import java.util.concurrent.Executor;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

final class AwaitDriver extends ReactorDriver {
    AwaitDriver() {
        super("await", Shape.RESULT);
        lacks("await takes no timeout", Capability.TIMEOUT);
        lacks("a child that closed with the value would end shared work", Capability.CHILD_LEASE);
        alsoKeeps("A2.1", "A5.6", "A10.7", "A15.11");
    }

    @Override
    protected Optional<Executor> nonBlockingThread() {
        return Optional.of(Schedulers.parallel()::schedule);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Mono<String> source = Mono.deferContextual(context -> mono(ReactorLeases.leaseOf(context), probe));
        return Launch.awaiting(() -> ReactorLeases.await(lease, source, probe::discard));
    }
}
