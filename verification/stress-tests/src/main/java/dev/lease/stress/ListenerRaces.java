package dev.lease.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Registration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Listeners come and go while a lease ends. An outcome that is not listed fails the test. */
public final class ListenerRaces {
    private ListenerRaces() {}

    /** The first listener builds the links and arms the timer as the parent ends. */
    @JCStressTest
    @Outcome(id = "true, null, heard CANCELLED", expect = ACCEPTABLE, desc = "heard once")
    @State
    public static class CancelAgainstListen {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final Lease child = parent.withTimeout(Scene.TICK);

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = parent.cancel();
        }

        @Actor
        public void listen() {
            scene.heard(child);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** The same, for a lease with two parents. */
    @JCStressTest
    @Outcome(id = "true, null, heard CANCELLED", expect = ACCEPTABLE, desc = "heard once")
    @State
    public static class CancelAgainstListenOnLink {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final Lease link = parent.linkedTo(scene.root.withTimeout(Scene.TICK));

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = parent.cancel();
        }

        @Actor
        public void listen() {
            scene.heard(link);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** The same, for a grace period, whose timer one of the two must arm. */
    @JCStressTest
    @Outcome(id = "true, 1, heard CANCELLED", expect = ACCEPTABLE, desc = "heard once")
    @State
    public static class CancelAgainstListenOnGrace {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final Lease grace = parent.withGrace(Scene.TICK);

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = parent.cancel();
        }

        @Actor
        public void listen() {
            scene.heard(grace);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r2 = scene.clock.pendingTimers();
            scene.clock.advance(Scene.TICK);
            r.r3 = scene.outcome();
        }
    }

    /** The clock passes the deadline while its timer is being armed. */
    @JCStressTest
    @Outcome(id = "null, null, heard TIMED_OUT", expect = ACCEPTABLE, desc = "heard once")
    @State
    public static class ExpiryAgainstListen {
        final Scene scene = new Scene();
        final Lease child = scene.root.withTimeout(Scene.TICK).withCancel();

        @Actor
        public void expire() {
            scene.clock.advance(Scene.TICK);
        }

        @Actor
        public void listen() {
            scene.heard(child);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** A listener runs exactly when its removal fails. */
    @JCStressTest
    @Outcome(id = "true, true, silent", expect = ACCEPTABLE, desc = "removed")
    @Outcome(id = "true, false, heard CANCELLED", expect = ACCEPTABLE, desc = "ran")
    @State
    public static class CancelAgainstRemove {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final Registration registration = scene.listen(parent.withTimeout(Scene.TICK));

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = parent.cancel();
        }

        @Actor
        public void remove(LLL_Result r) {
            r.r2 = registration.remove();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** Once onEnd has returned, a cancel runs the listener, whoever built the links. */
    @JCStressTest
    @Outcome(id = "true, null, heard CANCELLED", expect = ACCEPTABLE, desc = "heard once")
    @State
    public static class ListenAgainstListen {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final Lease child = parent.withTimeout(Scene.TICK).withCancel();

        @Actor
        public void listenAndCancel(LLL_Result r) {
            scene.heard(child);
            parent.cancel();
            r.r1 = scene.hasHeard();
        }

        @Actor
        public void listenAndRemove() {
            child.onEnd(ending -> {}).remove();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** A busy parent lets go of its links just as another child needs them. */
    @JCStressTest
    @Outcome(id = "true, 1, heard CANCELLED", expect = ACCEPTABLE, desc = "heard once")
    @State
    public static class LastRemoveAgainstListen {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final Lease busy = parent.withTimeout(Scene.TICK);
        final Registration last = Scene.crowd(busy);

        @Actor
        public void remove(LLL_Result r) {
            r.r1 = last.remove();
        }

        @Actor
        public void listen() {
            scene.heard(busy.withCancel());
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r2 = scene.clock.pendingTimers();
            parent.cancel();
            r.r3 = scene.outcome();
        }
    }

    /** The last two children of a busy parent leave its different lists at once. */
    @JCStressTest
    @Outcome(id = "true, true, silent", expect = ACCEPTABLE, desc = "nothing left")
    @State
    public static class LastRemoveAgainstRemove {
        final Scene scene = new Scene();
        final Lease busy = scene.root.withTimeout(Scene.TICK);
        final Registration first = Scene.crowd(busy);
        final Registration second = scene.listen(busy.withCancel());

        @Actor
        public void removeFirst(LLL_Result r) {
            r.r1 = first.remove();
        }

        @Actor
        public void removeSecond(LLL_Result r) {
            r.r2 = second.remove();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }

    /** On the system clock, a close that finds no listener leaves its ending to be made by whoever asks first. */
    @JCStressTest
    @Outcome(id = "null, null, true", expect = ACCEPTABLE, desc = "the owner and the listener have the same ending")
    @State
    public static class UnwatchedCloseAgainstListen {
        final CancellableLease lease = Lease.background().withCancel();
        final Queue<Ending> seen = new ConcurrentLinkedQueue<>();

        @Actor
        public void close() {
            lease.close();
            seen.add(lease.ending().orElseThrow());
        }

        @Actor
        public void listen() {
            lease.onEnd(seen::add);
        }

        @Arbiter
        public void check(LLL_Result r) {
            Ending ending = lease.ending().orElseThrow();
            r.r3 = List.copyOf(seen).equals(List.of(ending, ending)) && ending.originatedAt(lease);
        }
    }
}
