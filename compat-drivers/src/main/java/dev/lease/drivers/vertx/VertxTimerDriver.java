package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.vertx.VertxLeases;
import io.vertx.core.Timer;
import java.util.concurrent.TimeUnit;

final class VertxTimerDriver extends Driver {
    VertxTimerDriver() {
        super("Vert.x timerLease", Shape.RESOURCE);
        lacks("the timer is already pending, and takes no timeout", COLD_START, TIMEOUT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            Timer timer = Loops.VERTX.timer(1, TimeUnit.DAYS);
            Work work = probe.begin(VertxLeases.timerLease(lease, timer));
            timer.onFailure(cancelled -> work.stop());
            return timer::cancel;
        };
    }
}
