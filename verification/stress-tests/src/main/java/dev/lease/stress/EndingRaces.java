package dev.lease.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import java.time.Duration;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Two events race to end a lease. An outcome that is not listed fails the test. */
public final class EndingRaces {
    private EndingRaces() {}

    /** One call wins, and the listener hears that one. */
    @JCStressTest
    @Outcome(id = "true, false, heard CANCELLED", expect = ACCEPTABLE, desc = "first won")
    @Outcome(id = "false, true, heard SHUTDOWN", expect = ACCEPTABLE, desc = "second won")
    @State
    public static class CancelAgainstCancel {
        final Scene scene = new Scene();
        final CancellableLease lease = scene.heard(scene.root.withCancel());

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = lease.cancel();
        }

        @Actor
        public void shutDown(LLL_Result r) {
            r.r2 = lease.cancel(Reason.SHUTDOWN, null);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** On the system clock, where a close may skip reading the time. */
    @JCStressTest
    @Outcome(id = "true, CANCELLED, CANCELLED", expect = ACCEPTABLE, desc = "cancel won")
    @Outcome(id = "false, CLOSED, CLOSED", expect = ACCEPTABLE, desc = "close won")
    @State
    public static class CancelAgainstClose {
        final CancellableLease lease = Lease.background().withCancel();

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = lease.cancel();
        }

        @Actor
        public void close(LLL_Result r) {
            lease.close();
            r.r2 = Scene.reason(lease);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = Scene.reason(lease);
        }
    }

    /** The call and the timer agree on who won. */
    @JCStressTest
    @Outcome(id = "true, false, heard CANCELLED", expect = ACCEPTABLE, desc = "cancel won")
    @Outcome(id = "false, false, heard TIMED_OUT", expect = ACCEPTABLE, desc = "deadline won")
    @State
    public static class CancelAgainstExpiry {
        final Scene scene = new Scene();
        final CancellableLease lease = scene.heard(scene.root.withTimeout(Scene.TICK));

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = lease.cancel();
        }

        @Actor
        public void expire(LLL_Result r) {
            scene.clock.advance(Scene.TICK);
            r.r2 = lease.isActive();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** Each caller finds the grandchild ended when its call returns. */
    @JCStressTest
    @Outcome(id = "CANCELLED, true CANCELLED, heard CANCELLED", expect = ACCEPTABLE, desc = "child won")
    @Outcome(id = "SHUTDOWN, false SHUTDOWN, heard SHUTDOWN", expect = ACCEPTABLE, desc = "parent won")
    @State
    public static class ParentAgainstChild {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final CancellableLease child = parent.withCancel();
        final Lease below = scene.heard(child.withCancel());

        @Actor
        public void endParent(LLL_Result r) {
            parent.cancel(Reason.SHUTDOWN, null);
            r.r1 = Scene.reason(below);
        }

        @Actor
        public void endChild(LLL_Result r) {
            r.r2 = child.cancel() + " " + Scene.reason(below);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** The same, where the descendant is too deep to look up and must be marked. */
    @JCStressTest
    @Outcome(id = "CANCELLED, CANCELLED, heard CANCELLED", expect = ACCEPTABLE, desc = "child won")
    @Outcome(id = "SHUTDOWN, lost, heard SHUTDOWN", expect = ACCEPTABLE, desc = "parent won")
    @State
    public static class ParentAgainstDeepChild {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final CancellableLease child = parent.withCancel();
        final Lease below = scene.heard(Scene.deepBelow(child).withCancel());

        @Actor
        public void endParent(LLL_Result r) {
            parent.cancel(Reason.SHUTDOWN, null);
            r.r1 = Scene.reason(below);
        }

        @Actor
        public void endChild(LLL_Result r) {
            r.r2 = child.cancel() ? Scene.reason(below) : "lost";
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** A link takes one of its two endings, and both callers see that one. */
    @JCStressTest
    @Outcome(id = "CANCELLED, CANCELLED, heard CANCELLED", expect = ACCEPTABLE, desc = "first won")
    @Outcome(id = "SHUTDOWN, SHUTDOWN, heard SHUTDOWN", expect = ACCEPTABLE, desc = "second won")
    @State
    public static class LinkSources {
        final Scene scene = new Scene();
        final CancellableLease first = scene.root.withCancel();
        final CancellableLease second = scene.root.withCancel();
        final Lease link = scene.heard(first.linkedTo(second));

        @Actor
        public void endFirst(LLL_Result r) {
            first.cancel();
            r.r1 = Scene.reason(link);
        }

        @Actor
        public void endSecond(LLL_Result r) {
            second.cancel(Reason.SHUTDOWN, null);
            r.r2 = Scene.reason(link);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** A new child, shallow or deep, cannot miss the ending. */
    @JCStressTest
    @Outcome(id = "true, CANCELLED, CANCELLED", expect = ACCEPTABLE, desc = "both ended")
    @State
    public static class CancelAgainstDerive {
        final CancellableLease top = Lease.background().withCancel();
        Lease child = top;
        Lease deep = top;

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = top.cancel();
        }

        @Actor
        public void derive() {
            child = top.withTimeout(Duration.ofDays(1));
            deep = Scene.deepBelow(top);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r2 = Scene.reason(child);
            r.r3 = Scene.reason(deep);
        }
    }
}
