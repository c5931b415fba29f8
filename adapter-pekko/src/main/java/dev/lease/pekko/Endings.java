package dev.lease.pekko;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;

/** Tells apart the two kinds of ending that the lease of an actor or a stream can have. */
final class Endings {

    private Endings() {}

    /** Whether the parent or the deadline ended a run's lease, and not this adapter on the runtime's behalf. */
    static boolean cutsOff(Ending ending, Lease child) {
        return !ending.originatedAt(child) || ending.reason() == Reason.TIMED_OUT;
    }

    static boolean isCutOff(Lease child) {
        return !child.isActive() && cutsOff(child.ending().orElseThrow(), child);
    }
}
