package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.INTERRUPT;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A retry whose first attempt fails, and whose second and last is the work. By design a value that an attempt returns
 * after the end still counts, so the attempt checks its lease last.
 */
final class BlockingRetryDriver extends Driver {
    private static final RetryPolicy TWICE = RetryPolicy.attempts(2).withBackoff(Duration.ZERO, Duration.ZERO);

    BlockingRetryDriver() {
        super("JDK retry", Shape.BLOCKING);
        allowsEmptyResults();
        lacks("the attempts have the caller's thread", NATIVE_CANCEL, INTERRUPT);
        lacks("its timeout ends one attempt, and not the run", TIMEOUT);
        lacks("a late value is an outcome", DISCARD);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return BlockingDrivers.calling(probe, () -> {
            AtomicBoolean failedOnce = new AtomicBoolean();
            return LeaseBlocking.retry(lease, TWICE, attempt -> {
                if (!failedOnce.getAndSet(true)) {
                    throw new IOException("the first attempt");
                }
                String value = probe.block(attempt);
                attempt.ensureActive();
                return value;
            });
        });
    }
}
