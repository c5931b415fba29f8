package dev.lease.diagnostics;

import dev.lease.internal.trace.Switches;

/** How many leases are watched for an owner that never closes them. Watching one costs a stack trace. */
public enum LeakDetection {
    /** None. The default. */
    OFF(0),
    /** One in 128, at random: cheap enough for production. */
    SAMPLED(Switches.SAMPLED_ONE_IN),
    /** Every one: for tests. */
    FULL(1);

    final int oneIn;

    LeakDetection(int oneIn) {
        this.oneIn = oneIn;
    }
}
