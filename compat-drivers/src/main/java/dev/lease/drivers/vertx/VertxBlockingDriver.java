package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.INTERRUPT;
import static dev.lease.tck.Capability.NATIVE_CANCEL;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.vertx.VertxLeases;

final class VertxBlockingDriver extends Driver {
    VertxBlockingDriver() {
        super("Vert.x blockingFuture", Shape.BLOCKING);
        lacks("a Vert.x future cannot be cancelled", NATIVE_CANCEL);
        lacks("the task runs on Vert.x's worker pool", EXECUTOR);
        lacks("only blockingFutureInterruptibly interrupts", INTERRUPT);
        allowsEmptyResults();
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Loops.onEventLoop(() -> probe.timeout()
                .map(timeout ->
                        VertxLeases.<String>blockingFuture(lease, timeout, Loops.VERTX, probe::block, probe::discard))
                .orElseGet(() -> VertxLeases.blockingFuture(lease, Loops.VERTX, probe::block, probe::discard)));
    }
}
