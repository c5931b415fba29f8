package dev.lease.tck;

import java.io.Serial;

/** The failure that a test makes the work raise. It has nothing to do with cancellation. */
final class ProbeFailure extends RuntimeException implements Planted {
    @Serial
    private static final long serialVersionUID = 1;

    ProbeFailure() {
        super("the probe's own failure", null, true, false);
    }
}
