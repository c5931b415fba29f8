package dev.lease.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.lease.CancellableLease;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.InterruptFence;
import dev.lease.spi.SignalGate;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The races that adapters leave to the SPI. An outcome that is not listed fails the test. */
public final class SpiRaces {
    private SpiRaces() {}

    /** A result is delivered or the consumer is failed: never both, never neither. */
    @JCStressTest
    @Outcome(id = "true, true, CLOSED stops 0 failures 0 silent", expect = ACCEPTABLE, desc = "result won")
    @Outcome(id = "false, true, SHUTDOWN stops 1 failures 1 silent", expect = ACCEPTABLE, desc = "lease won")
    @State
    public static class ResultAgainstEnd {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final AtomicInteger stops = new AtomicInteger();
        final AtomicInteger failures = new AtomicInteger();
        final Binding binding = Binding.owning(parent.withTimeout(Scene.TICK), error -> failures.incrementAndGet());
        final boolean started = Scene.start(binding, stops::incrementAndGet);

        @Actor
        public void finish(LLL_Result r) {
            r.r1 = binding.finish();
        }

        @Actor
        public void end(LLL_Result r) {
            r.r2 = parent.cancel(Reason.SHUTDOWN, null);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = Scene.reason(binding.lease()) + " stops " + stops + " failures " + failures + " " + scene.outcome();
        }
    }

    /** The work and the consumer do not both win. */
    @JCStressTest
    @Outcome(id = "true, false, CLOSED stops 0 failures 0 silent", expect = ACCEPTABLE, desc = "result won")
    @Outcome(id = "false, true, CANCELLED stops 1 failures 0 silent", expect = ACCEPTABLE, desc = "consumer won")
    @State
    public static class ResultAgainstCancel {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final AtomicInteger stops = new AtomicInteger();
        final AtomicInteger failures = new AtomicInteger();
        final Binding binding = Binding.owning(parent.withTimeout(Scene.TICK), error -> failures.incrementAndGet());
        final boolean started = Scene.start(binding, stops::incrementAndGet);

        @Actor
        public void finish(LLL_Result r) {
            r.r1 = binding.finish();
        }

        @Actor
        public void cancel(LLL_Result r) {
            r.r2 = binding.cancel();
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = Scene.reason(binding.lease()) + " stops " + stops + " failures " + failures + " " + scene.outcome();
        }
    }

    /** The work is stopped once, and a consumer that won is told nothing. */
    @JCStressTest
    @Outcome(
            id = "true, true, (CANCELLED|SHUTDOWN) stops 1 failures 0 silent",
            expect = ACCEPTABLE,
            desc = "consumer won")
    @Outcome(id = "false, true, SHUTDOWN stops 1 failures 1 silent", expect = ACCEPTABLE, desc = "lease won")
    @State
    public static class CancelAgainstEnd {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final AtomicInteger stops = new AtomicInteger();
        final AtomicInteger failures = new AtomicInteger();
        final Binding binding = Binding.owning(parent.withTimeout(Scene.TICK), error -> failures.incrementAndGet());
        final boolean started = Scene.start(binding, stops::incrementAndGet);

        @Actor
        public void cancel(LLL_Result r) {
            r.r1 = binding.cancel();
        }

        @Actor
        public void end(LLL_Result r) {
            r.r2 = parent.cancel(Reason.SHUTDOWN, null);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = Scene.reason(binding.lease()) + " stops " + stops + " failures " + failures + " " + scene.outcome();
        }
    }

    /** Work that was started is stopped. */
    @JCStressTest
    @Outcome(id = "true, true, SHUTDOWN stops 1 failures 1 silent", expect = ACCEPTABLE, desc = "started")
    @Outcome(id = "false, true, SHUTDOWN stops 0 failures 1 silent", expect = ACCEPTABLE, desc = "never started")
    @State
    public static class StartAgainstEnd {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final AtomicInteger stops = new AtomicInteger();
        final AtomicInteger failures = new AtomicInteger();
        final Binding binding = Binding.owning(parent.withTimeout(Scene.TICK), error -> failures.incrementAndGet());

        @Actor
        public void start(LLL_Result r) {
            r.r1 = Scene.start(binding, stops::incrementAndGet);
        }

        @Actor
        public void end(LLL_Result r) {
            r.r2 = parent.cancel(Reason.SHUTDOWN, null);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = Scene.reason(binding.lease()) + " stops " + stops + " failures " + failures + " " + scene.outcome();
        }
    }

    /** The terminal signal comes once, and never during or before an item that passed. */
    @JCStressTest
    @Outcome(id = "null, null, item end", expect = ACCEPTABLE, desc = "item first")
    @Outcome(id = "null, null, end", expect = ACCEPTABLE, desc = "item refused")
    @State
    public static class ItemAgainstTerminal {
        final SignalGate gate = new SignalGate();
        final StringBuilder signals = new StringBuilder();

        @Actor
        public void emit() {
            if (gate.enter()) {
                signals.append("item ");
                gate.exit();
            }
        }

        @Actor
        public void terminate() {
            gate.terminate(() -> signals.append("end"));
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = signals.toString();
        }
    }

    /** Emissions from two threads, as on a gRPC stream, leave the gate able to send its terminal signal. */
    @JCStressTest
    @Outcome(id = "null, null, end", expect = ACCEPTABLE, desc = "sent")
    @State
    public static class ItemAgainstItem {
        final SignalGate gate = new SignalGate();

        @Actor
        public void emit() {
            if (gate.enter()) {
                gate.exit();
            }
        }

        @Actor
        public void emitToo() {
            emit();
        }

        @Arbiter
        public void check(LLL_Result r) {
            gate.terminate(() -> r.r3 = "end");
        }
    }

    /** No interrupt is left, or arrives, after the block. */
    @JCStressTest
    @Outcome(id = "false, false, silent", expect = ACCEPTABLE, desc = "clean")
    @State
    public static class FenceAgainstEnd {
        final Scene scene = new Scene();
        final CancellableLease parent = scene.root.withCancel();
        final AtomicBoolean cancelled = new AtomicBoolean();

        @Actor
        public void guard(LLL_Result r) {
            InterruptFence.open(parent).close();
            r.r1 = Thread.interrupted();
            while (!cancelled.get() && !parent.isActive()) {
                Thread.onSpinWait();
            }
            r.r2 = Thread.interrupted();
        }

        @Actor
        public void cancel() {
            parent.cancel();
            cancelled.set(true);
        }

        @Arbiter
        public void check(LLL_Result r) {
            r.r3 = scene.outcome();
        }
    }
}
