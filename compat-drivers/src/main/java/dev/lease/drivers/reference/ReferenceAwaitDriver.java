package dev.lease.drivers.reference;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.spi.BlockingResult;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;

/** {@code await} for plain callbacks, straight on the SPI. */
final class ReferenceAwaitDriver extends Driver {
    ReferenceAwaitDriver() {
        super("Reference await", Shape.RESULT);
        lacks("await takes only a lease and the work", TIMEOUT, DISCARD, LATE_ERRORS);
        alsoKeeps("A5.6", "A10.7");
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Launch.awaiting(() -> {
            BlockingResult<String> result = new BlockingResult<>(lease);
            if (result.start()) {
                Work work = probe.begin(result.lease());
                result.onStop(work::stop);
                work.reportTo(result::succeed, result::fail);
            }
            return result.await();
        });
    }
}
