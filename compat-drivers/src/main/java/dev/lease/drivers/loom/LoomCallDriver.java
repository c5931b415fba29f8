package dev.lease.drivers.loom;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.INTERRUPT;

import dev.lease.Lease;
import dev.lease.loom.LoomLeases;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

final class LoomCallDriver extends Driver {
    LoomCallDriver() {
        super("Loom call", Shape.BLOCKING);
        allowsEmptyResults();
        lacks("each task has a new virtual thread", EXECUTOR);
        lacks("interruption is opt-in", INTERRUPT);
        lacks("start takes the hook", DISCARD);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Launch.awaiting(() -> probe.timeout().isPresent()
                ? LoomLeases.call(lease, probe.timeout().get(), probe::block)
                : LoomLeases.call(lease, probe::block));
    }
}
