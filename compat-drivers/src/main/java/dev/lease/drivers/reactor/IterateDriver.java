package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.Optional;
import java.util.concurrent.Executor;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** A loop on a thread of its own, which an interrupt cancels. It reads as little ahead as it can. */
final class IterateDriver extends ReactorDriver {
    IterateDriver() {
        super("iterate", Shape.STREAM);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        lacks("a loop has no subscription to ask for items with", Capability.BACKPRESSURE);
        alsoKeeps("A5.6", "A10.7", "A15.11");
    }

    @Override
    protected Optional<Executor> nonBlockingThread() {
        return Optional.of(Schedulers.parallel()::schedule);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Flux<String> source = Flux.deferContextual(context -> flux(ReactorLeases.leaseOf(context), probe));
        return receiver -> Launch.awaiting(() -> {
                    try (var items = ReactorLeases.iterate(lease, source, 1, probe::discard)) {
                        items.forEach(receiver::onNext);
                    }
                    return null;
                })
                .start(receiver);
    }
}
