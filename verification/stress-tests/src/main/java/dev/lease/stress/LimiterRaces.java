package dev.lease.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.jdk.LeaseLimiter.Permit;
import java.util.concurrent.CompletableFuture;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The limiter's one permit is never lost or freed twice. An outcome that is not listed fails the test. */
public final class LimiterRaces {
    private LimiterRaces() {}

    /** A limiter whose one permit is held. */
    static final class Full {
        final Scene scene = new Scene();
        final CancellableLease lease = scene.root.withTimeout(Scene.TICK);
        final LeaseLimiter limiter = LeaseLimiter.of(1);
        final Permit held = limiter.acquireAsync(scene.root).join();

        String state() {
            lease.close();
            return limiter.available() + " free " + limiter.waiting() + " waiting " + scene.outcome();
        }
    }

    static String describe(CompletableFuture<Permit> asked) {
        return asked.handle((permit, error) -> error == null
                        ? "granted"
                        : Ending.find(error)
                                .map(ending -> ending.reason().name())
                                .orElse("withdrawn"))
                .getNow("waiting");
    }

    /** A permit that the first waiter does not take goes to the second. */
    @JCStressTest
    @Outcome(id = "granted waiting, 0 free 1 waiting", expect = ACCEPTABLE, desc = "grant won")
    @Outcome(id = "CANCELLED granted, 0 free 0 waiting", expect = ACCEPTABLE, desc = "lease won")
    @State
    public static class GrantAgainstEnd {
        final Full full = new Full();
        final CompletableFuture<Permit> first = full.limiter.acquireAsync(full.lease);
        final CompletableFuture<Permit> second = full.limiter.acquireAsync(full.scene.root);

        @Actor
        public void grant() {
            full.held.close();
        }

        @Actor
        public void end() {
            full.lease.cancel();
        }

        @Arbiter
        public void check(LL_Result r) {
            r.r1 = describe(first) + " " + describe(second);
            r.r2 = full.limiter.available() + " free " + full.limiter.waiting() + " waiting";
        }
    }

    /** A permit that the only waiter does not take comes free. */
    @JCStressTest
    @Outcome(id = "granted, 0 free 0 waiting silent", expect = ACCEPTABLE, desc = "grant won")
    @Outcome(id = "withdrawn, 1 free 0 waiting silent", expect = ACCEPTABLE, desc = "cancel won")
    @State
    public static class GrantAgainstCancel {
        final Full full = new Full();
        final CompletableFuture<Permit> asked = full.limiter.acquireAsync(full.lease);

        @Actor
        public void grant() {
            full.held.close();
        }

        @Actor
        public void cancel() {
            asked.cancel(false);
        }

        @Arbiter
        public void check(LL_Result r) {
            r.r1 = describe(asked);
            r.r2 = full.state();
        }
    }

    /** Nobody is left waiting beside a free permit. */
    @JCStressTest
    @Outcome(id = "granted, 0 free 0 waiting silent", expect = ACCEPTABLE, desc = "in either order")
    @State
    public static class ArrivalAgainstClose {
        final Full full = new Full();
        CompletableFuture<Permit> asked = new CompletableFuture<>();

        @Actor
        public void close() {
            full.held.close();
        }

        @Actor
        public void arrive() {
            asked = full.limiter.acquireAsync(full.lease);
        }

        @Arbiter
        public void check(LL_Result r) {
            r.r1 = describe(asked);
            r.r2 = full.state();
        }
    }

    /** A thread that is about to block, while the permit comes free and its lease ends. */
    @JCStressTest
    @Outcome(id = "granted, 0 free 0 waiting silent", expect = ACCEPTABLE, desc = "grant won")
    @Outcome(id = "CANCELLED, 1 free 0 waiting silent", expect = ACCEPTABLE, desc = "lease won")
    @State
    public static class BlockingAgainstGrantAndEnd {
        final Full full = new Full();

        @Actor
        public void acquire(LL_Result r) {
            try {
                var unused = full.limiter.acquire(full.lease);
                r.r1 = "granted";
            } catch (LeaseEndedException ended) {
                r.r1 = ended.ending().reason();
            } catch (InterruptedException interrupt) {
                r.r1 = "interrupted";
            }
        }

        @Actor
        public void closeAndEnd() {
            full.held.close();
            full.lease.cancel();
        }

        @Arbiter
        public void check(LL_Result r) {
            r.r2 = full.state();
        }
    }

    /** Two threads that close one permit free it once. */
    @JCStressTest
    @Outcome(id = "granted, 0 free 0 waiting silent", expect = ACCEPTABLE, desc = "in either order")
    @State
    public static class CloseAgainstClose {
        final Full full = new Full();
        final CompletableFuture<Permit> asked = full.limiter.acquireAsync(full.lease);

        @Actor
        public void close() {
            full.held.close();
        }

        @Actor
        public void closeToo() {
            full.held.close();
        }

        @Arbiter
        public void check(LL_Result r) {
            r.r1 = describe(asked);
            r.r2 = full.state();
        }
    }
}
