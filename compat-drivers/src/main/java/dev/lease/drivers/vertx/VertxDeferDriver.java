package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.STOP_SIGNAL;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.vertx.VertxLeases;
import io.vertx.core.Future;
import java.util.function.Function;

final class VertxDeferDriver extends Driver {
    VertxDeferDriver() {
        super("Vert.x deferFuture", Shape.RESULT);
        lacks("a Vert.x future cannot be cancelled", NATIVE_CANCEL, STOP_SIGNAL);
        allowsEmptyResults();
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Function<Lease, Future<String>> work = child -> Loops.outcomeOf(probe.begin(child));
        return Loops.onEventLoop(() -> probe.timeout()
                .map(timeout -> VertxLeases.<String>deferFuture(lease, timeout, work, probe::discard))
                .orElseGet(() -> VertxLeases.deferFuture(lease, work, probe::discard)));
    }
}
