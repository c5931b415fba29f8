package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run of a {@link Probe}. Its methods may be called from any thread. */
public final class Work {
    /*
     * A test may decide the outcome before or after the driver connects the work to its runtime. `outcome` joins the
     * two, and whichever comes second delivers, on its own thread.
     */

    private record Outcome(String value, @Nullable Exception failure) {}

    final Lease lease;
    final Lease ambient = Lease.current();
    final Thread thread = Thread.currentThread();
    final AtomicInteger stops = new AtomicInteger();
    final AtomicInteger ticks = new AtomicInteger();
    final AtomicInteger interrupts = new AtomicInteger();
    final Emitter emitter;

    /** Whether a blocking task carries on through the end of its lease and through interrupts. */
    volatile boolean stubborn;

    /** Whether a blocking task sets its thread's interrupt flag as it returns. */
    volatile boolean leavesFlagSet;

    private final Timeline timeline;
    private final CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();
    private volatile boolean connected;
    private volatile boolean abandoned;

    Work(Lease lease, Timeline timeline) {
        this.lease = lease;
        this.timeline = timeline;
        this.emitter = new Emitter(timeline, this::stop);
    }

    /**
     * Says where a result goes. One of the two is called at most once, on any thread, perhaps before this returns.
     *
     * @param onValue takes the value
     * @param onError takes the failure
     */
    public void reportTo(Consumer<String> onValue, Consumer<Throwable> onError) {
        requireNonNull(onValue, "onValue");
        requireNonNull(onError, "onError");
        when(outcome, decided -> {
            if (decided.failure() == null) {
                onValue.accept(decided.value());
            } else {
                onError.accept(decided.failure());
            }
        });
        connected = true;
    }

    /** Reports the work's native cancellation: it was disposed, aborted, undeployed or stopped. */
    public void stop() {
        timeline.add("the work sees its native cancellation");
        stops.incrementAndGet();
        stopped.complete(true);
    }

    /** Reports that a resource is alive. One that lacks {@link Capability#STOP_SIGNAL} calls it every millisecond or two. */
    public void tick() {
        ticks.incrementAndGet();
    }

    void emitTo(Flow.Subscriber<? super String> subscriber) {
        emitter.connect(subscriber);
        reportTo(emitter::finishWith, emitter::fail);
    }

    String block() throws Exception {
        connected = true;
        when(outcome, decided -> LockSupport.unpark(thread));
        try (Registration waking = lease.onEnd(ending -> LockSupport.unpark(thread))) {
            while (!outcome.isDone()) {
                if (Thread.interrupted()) {
                    timeline.add("the work is interrupted");
                    interrupts.incrementAndGet();
                    if (!stubborn) {
                        throw new InterruptedException();
                    }
                } else if (abandoned || (!stubborn && !lease.isActive())) {
                    lease.ensureActive();
                    throw new ProbeFailure();
                } else {
                    LockSupport.park(this);
                }
            }
        }
        if (leavesFlagSet) {
            thread.interrupt();
        }
        Outcome decided = outcome.join();
        if (decided.failure() != null) {
            throw decided.failure();
        }
        return decided.value();
    }

    /** A stream emits the value and completes. */
    void succeed(String value) {
        timeline.add("the work succeeds with " + value);
        outcome.complete(new Outcome(value, null));
    }

    void fail(Exception failure) {
        timeline.add("the work fails with " + failure);
        outcome.complete(new Outcome("", failure));
    }

    void whenStopped(Runnable action) {
        when(stopped, ignored -> action.run());
    }

    boolean isConnected() {
        return connected;
    }

    /** Lets go of a thread that is still blocked when the test is over. */
    void abandon() {
        abandoned = true;
        LockSupport.unpark(thread);
    }

    String describe() {
        return "work that saw " + stops + " native cancellation(s) and " + interrupts + " interrupt(s), with its lease "
                + lease.ending().map(ending -> "ended as " + ending.reason()).orElse("active")
                + lease.remaining().map(left -> " and " + left + " left").orElse(" and no deadline");
    }

    private static <T> void when(CompletableFuture<T> event, Consumer<T> action) {
        var unused = event.thenAccept(value -> {
            try {
                action.accept(value);
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        });
    }
}
