package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

final class BlockingMonoInterruptiblyDriver extends ReactorDriver {
    BlockingMonoInterruptiblyDriver() {
        super("blockingMonoInterruptibly", Shape.BLOCKING);
        lacks("a timeout comes from an enclosing deferMono", Capability.TIMEOUT);
        alsoKeeps("A9.4", "A12.6");
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Scheduler scheduler = Schedulers.fromExecutor(probe.executor());
        return subscribing(ReactorLeases.<String>blockingMonoInterruptibly(lease, probe::block, scheduler), probe);
    }
}
