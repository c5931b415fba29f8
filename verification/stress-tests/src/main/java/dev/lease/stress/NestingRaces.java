package dev.lease.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.SignalGate;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The order of nested bindings, and of signals that overlap. An outcome that is not listed fails the test. */
public final class NestingRaces {
    private NestingRaces() {}

    /**
     * An outer binding on a descendant of the inner one's lease, which is the order that listeners get wrong. The inner
     * one is told what encloses it, because the guarantee for one that is not ends when a thread is descheduled for long.
     */
    private static final class Nest {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withTimeout(Scene.TICK);
        final AtomicInteger outerFailures = new AtomicInteger();
        final AtomicInteger innerFailures = new AtomicInteger();
        final Binding outer = Binding.observing(parent.withCancel(), error -> outerFailures.incrementAndGet());
        final Binding inner = Binding.observing(parent, error -> innerFailures.incrementAndGet());

        Nest() {
            inner.nestIn(outer);
            Scene.start(outer, inner::cancel);
        }

        String outcome() {
            // A stalled thread's share is done by a timer thread, which may still be at it.
            Lease patience = Lease.background().withTimeout(Duration.ofSeconds(5));
            while (outerFailures.get() == 0 && patience.isActive()) {
                Thread.onSpinWait();
            }
            return "outer " + outerFailures + " inner " + innerFailures + " " + scene.outcome();
        }
    }

    /** Whichever thread notices a cancel, only the outer consumer hears of it. */
    @JCStressTest
    @Outcome(id = "(true|false), true, outer 1 inner 0 silent", expect = ACCEPTABLE, desc = "the outer decided")
    @State
    public static class InnerResultAgainstCancel {
        private final Nest nest = new Nest();
        final boolean started = nest.inner.start();

        @Actor
        public void finish(LLL_Result r) {
            r.r1 = nest.inner.finish();
        }

        @Actor
        public void cancel(LLL_Result r) {
            r.r2 = nest.parent.cancel();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = nest.outcome();
        }
    }

    /** A retry that subscribes again at the deadline, perhaps ahead of the timer, is not failed into another retry. */
    @JCStressTest
    @Outcome(id = "(true|false), null, outer 1 inner 0 silent", expect = ACCEPTABLE, desc = "the outer decided")
    @State
    public static class InnerStartAgainstDeadline {
        private final Nest nest = new Nest();

        @Actor
        public void start(LLL_Result r) {
            r.r1 = nest.inner.start();
        }

        @Actor
        public void expire() {
            nest.scene.clock.advance(Scene.TICK);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = nest.outcome();
        }
    }

    /** One emitter leaves just as another enters and the gate is closed. The signal must wait for the second. */
    @JCStressTest
    @Outcome(id = "false, true, null", expect = ACCEPTABLE, desc = "held, then sent")
    @State
    public static class ExitAgainstEnterAndTerminate {
        final SignalGate gate = new SignalGate();
        final AtomicBoolean sent = new AtomicBoolean();
        final boolean entered = gate.enter();

        @Actor
        public void leave() {
            gate.exit();
        }

        @Actor
        public void enterAndTerminate() {
            gate.enter();
            gate.terminate(() -> sent.set(true));
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r1 = sent.get();
            gate.exit();
            r.r2 = sent.get();
        }
    }
}
