package dev.lease.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A cancel that checks and then acts, which the set-up must catch. An outcome that is not listed fails the test. */
public final class PlantedRace {
    private PlantedRace() {}

    /** Both calls can claim to have won. */
    @JCStressTest
    @Outcome(id = "true, false, CANCELLED", expect = ACCEPTABLE, desc = "first won")
    @Outcome(id = "false, true, CANCELLED", expect = ACCEPTABLE, desc = "second won")
    @State
    public static class CheckThenAct {
        final CancellableLease lease = Lease.background().withCancel();

        @SuppressWarnings("ThreadPriorityCheck") // so that it also shows when a busy machine gives both actors one core
        private boolean faultyCancel() {
            boolean active = lease.isActive();
            Thread.yield();
            lease.cancel();
            return active;
        }

        @Actor
        public void first(LLL_Result r) {
            r.r1 = faultyCancel();
        }

        @Actor
        public void second(LLL_Result r) {
            r.r2 = faultyCancel();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = Scene.reason(lease);
        }
    }
}
