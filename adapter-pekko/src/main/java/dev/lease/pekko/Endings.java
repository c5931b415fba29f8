package dev.lease.pekko;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Reason;
import java.util.Arrays;

/** Ends leases for events that come from elsewhere. */
final class Endings {

    private Endings() {}

    /**
     * Ends a lease away from the calling thread, which other leases share. The system clock's threads run its
     * listeners, because they alone make up for one that blocks: a dispatcher would run out of threads.
     */
    static void endApart(CancellableLease lease, Reason reason) {
        runApart(() -> lease.cancel(reason, null));
    }

    static void runApart(Runnable task) {
        LeaseClock clock = LeaseClock.system();
        var unused = clock.schedule(clock.nanoTime(), task);
    }

    /** Stands for a lease on another node, of which nothing but the reason for its end is known. */
    static Lease endedElsewhere(Reason reason) {
        CancellableLease lease = Lease.background().withCancel("on another node");
        lease.cancel(reason, null);
        return lease;
    }

    /** A reason from a later release is still an end. */
    static Reason reasonNamed(String name) {
        return Arrays.stream(Reason.values())
                .filter(reason -> reason.name().equals(name))
                .findFirst()
                .orElse(Reason.CANCELLED);
    }
}
