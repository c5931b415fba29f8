package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.vertx.VertxLeases;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;

final class VertxPeriodicDriver extends Driver {
    VertxPeriodicDriver() {
        super("Vert.x setPeriodic", Shape.RESOURCE);
        lacks("a timer takes no timeout", TIMEOUT);
        lacks("a cancelled timer just stops firing", STOP_SIGNAL);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            AtomicReference<Work> work = new AtomicReference<>();
            CancellableLease timer = VertxLeases.setPeriodic(lease, Loops.VERTX, Duration.ofMillis(1), child -> {
                if (work.get() == null) {
                    work.set(probe.begin(child));
                }
                work.get().tick();
            });
            return timer::cancel;
        };
    }
}
