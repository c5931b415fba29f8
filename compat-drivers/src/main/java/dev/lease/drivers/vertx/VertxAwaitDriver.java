package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.vertx.VertxLeases;
import java.util.Optional;
import java.util.concurrent.Executor;

final class VertxAwaitDriver extends Driver {
    VertxAwaitDriver() {
        super("Vert.x await", Shape.RESULT);
        lacks("await follows a future that is already running", COLD_START, CHILD_LEASE, TIMEOUT);
        allowsEmptyResults();
        alsoKeeps("A5.6", "A10.7");
    }

    @Override
    protected Optional<Executor> nonBlockingThread() {
        return Optional.of(task -> Loops.CALLER.runOnContext(turn -> task.run()));
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Loops.start();
        return Launch.awaiting(() -> {
            Work work = probe.begin(lease);
            return VertxLeases.await(lease, Loops.outcomeOf(work), work::stop, probe::discard);
        });
    }
}
