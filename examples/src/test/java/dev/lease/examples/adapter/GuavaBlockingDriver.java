package dev.lease.examples.adapter;

// snippet: adapter-blocking-driver
import dev.lease.Lease;
import dev.lease.tck.Capability;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

final class GuavaBlockingDriver extends Driver {
    GuavaBlockingDriver() {
        super("Guava blocking", Shape.BLOCKING);
        lacks("blocking takes no timeout", Capability.TIMEOUT);
        lacks("blocking never interrupts", Capability.INTERRUPT);
        allowsEmptyResults();
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return GuavaDriver.listening(() -> GuavaLeases.blocking(lease, probe::block, probe.executor(), probe::discard));
    }
}
// end snippet
