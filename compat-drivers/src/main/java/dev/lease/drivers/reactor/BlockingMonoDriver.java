package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.Optional;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

final class BlockingMonoDriver extends ReactorDriver {
    BlockingMonoDriver() {
        super("blockingMono", Shape.BLOCKING);
        lacks("a timeout comes from an enclosing deferMono", Capability.TIMEOUT);
        lacks("only its twin interrupts", Capability.INTERRUPT);
        alsoKeeps("A5.7", "A9.4");
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Scheduler scheduler = new LendingScheduler(probe);
        return subscribing(ReactorLeases.<String>blockingMono(lease, probe::block, scheduler), probe);
    }

    @Override
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        Scheduler scheduler = Schedulers.newSingle("lease-tck-shutdown", true);
        return Optional.of(receiver -> {
            subscribing(ReactorLeases.<String>blockingMono(lease, probe::block, scheduler), probe)
                    .start(receiver);
            return scheduler::dispose;
        });
    }
}
