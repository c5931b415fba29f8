package dev.lease.drivers.loom;

import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.INTERRUPT;

import dev.lease.Lease;
import dev.lease.loom.LoomLeases;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

final class LoomStartDriver extends Driver {
    LoomStartDriver() {
        super("Loom start", Shape.BLOCKING);
        allowsEmptyResults();
        lacks("each task has a new virtual thread", EXECUTOR);
        lacks("interruption is opt-in", INTERRUPT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Launch.listening(() -> probe.timeout()
                .map(timeout -> LoomLeases.<String>start(lease, timeout, probe::block, probe::discard))
                .orElseGet(() -> LoomLeases.start(lease, probe::block, probe::discard))
                .toCompletableFuture());
    }
}
