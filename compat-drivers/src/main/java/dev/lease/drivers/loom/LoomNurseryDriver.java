package dev.lease.drivers.loom;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.INTERRUPT;

import dev.lease.Lease;
import dev.lease.loom.Nursery;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

/**
 * A nursery of one task. By design a nursery keeps a value that a task returns after the end, where A8 forbids that of a
 * bridge, so the task checks its lease last, as the manual advises for a value that must not count.
 */
final class LoomNurseryDriver extends Driver {
    LoomNurseryDriver() {
        super("Loom nursery", Shape.BLOCKING);
        allowsEmptyResults();
        lacks("each task has a new virtual thread", EXECUTOR);
        lacks("interruption is opt-in", INTERRUPT);
        lacks("a late value is an outcome", DISCARD);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Launch.awaiting(() -> {
            try (Nursery<String> nursery = probe.timeout()
                    .map(timeout -> Nursery.<String>open(lease, timeout))
                    .orElseGet(() -> Nursery.open(lease))) {
                nursery.spawn(own -> {
                    String value = probe.block(own);
                    own.ensureActive();
                    return value;
                });
                return nursery.results().get(0);
            }
        });
    }
}
