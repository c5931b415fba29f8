package dev.lease.drivers.pekko;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.Optional;

/** A driver that runs in the shared actor system, and in one of its own to be shut down. */
abstract class PekkoDriver extends Driver {

    PekkoDriver(String name, Shape shape) {
        super(name, shape);
    }

    abstract Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe);

    @Override
    protected final Launch prepare(Lease lease, Probe probe) {
        return prepareIn(PekkoRuntime.SHARED, lease, probe);
    }

    @Override
    protected final Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        return PekkoRuntime.terminating(runtime -> prepareIn(runtime, lease, probe));
    }
}
