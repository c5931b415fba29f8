package dev.lease.drivers.loom;

import static dev.lease.tck.Capability.EXECUTOR;

import dev.lease.Lease;
import dev.lease.loom.LoomLeases;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

final class LoomStartInterruptiblyDriver extends Driver {
    LoomStartInterruptiblyDriver() {
        super("Loom startInterruptibly", Shape.BLOCKING);
        allowsEmptyResults();
        lacks("each task has a new virtual thread", EXECUTOR);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Launch.listening(() -> probe.timeout()
                .map(timeout -> LoomLeases.<String>startInterruptibly(lease, timeout, probe::block, probe::discard))
                .orElseGet(() -> LoomLeases.startInterruptibly(lease, probe::block, probe::discard))
                .toCompletableFuture());
    }
}
