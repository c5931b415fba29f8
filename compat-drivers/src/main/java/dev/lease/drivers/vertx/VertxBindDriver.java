package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.vertx.VertxLeases;
import java.util.Optional;

final class VertxBindDriver extends Driver {
    VertxBindDriver() {
        super("Vert.x bind", Shape.RESULT);
        lacks("bind follows a future that is already running", COLD_START, CHILD_LEASE, TIMEOUT);
        lacks("a Vert.x future cannot be cancelled", NATIVE_CANCEL);
        allowsEmptyResults();
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return Optional.of(new VertxOperators());
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Loops.onEventLoop(() -> {
            Work work = probe.begin(lease);
            return VertxLeases.bind(lease, Loops.outcomeOf(work), work::stop, probe::discard);
        });
    }
}
