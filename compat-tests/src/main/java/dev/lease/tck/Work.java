package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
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

    private record Decision(
            @Nullable String value, @Nullable Throwable failure) {}

    final Lease lease;
    final Optional<Duration> budget;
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

    /** The values and the failure that have left the work. An item for which there is no demand has not. */
    final List<String> valuesSent = new CopyOnWriteArrayList<>();

    volatile @Nullable Throwable failureSent;
    volatile long lastTickNanos = System.nanoTime();

    /** Whether a publisher leaves its subscriber without a subscription until {@link #answerSubscriber}. */
    volatile boolean slowToAnswer;

    /** Runs once the outcome has somewhere to go, on the thread that is still subscribing. */
    volatile Runnable whileSubscribing = () -> {};

    /** Whether the adapter threw something back at one of the work's signals. */
    volatile boolean wasThrownAt;

    private final Timeline timeline;
    private final CompletableFuture<Decision> outcome = new CompletableFuture<>();
    private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();
    private volatile Flow.@Nullable Subscriber<? super String> unanswered;
    private volatile boolean connected;
    private volatile boolean abandoned;

    Work(Lease lease, Timeline timeline) {
        this.lease = lease;
        this.budget = lease.remaining();
        this.timeline = timeline;
        this.emitter = new Emitter(timeline, this::stop, valuesSent::add);
    }

    /**
     * Says where a result goes. One of the two is called at most once, on any thread, perhaps before this returns.
     *
     * @param onValue takes the value, which is null for {@linkplain Driver#allowsEmptyResults an empty result}
     * @param onError takes the failure
     */
    public void reportTo(Consumer<String> onValue, Consumer<Throwable> onError) {
        requireNonNull(onValue, "onValue");
        requireNonNull(onError, "onError");
        when(outcome, decided -> {
            if (decided.failure() == null) {
                onValue.accept(send(decided));
            } else {
                failureSent = decided.failure();
                onError.accept(decided.failure());
            }
        });
        connected = true;
        whileSubscribing.run();
    }

    /** Reports the work's native cancellation: it was disposed, aborted, undeployed or stopped. */
    public void stop() {
        timeline.add("the work sees its native cancellation");
        stops.incrementAndGet();
        stopped.complete(true);
    }

    /** Reports that a resource is alive. One that lacks {@link Capability#STOP_SIGNAL} calls it every millisecond or two. */
    public void tick() {
        lastTickNanos = System.nanoTime();
        ticks.incrementAndGet();
    }

    void emitTo(Flow.Subscriber<? super String> subscriber) {
        if (slowToAnswer) {
            unanswered = subscriber;
        } else {
            connect(subscriber);
        }
    }

    boolean hasUnansweredSubscriber() {
        return unanswered != null;
    }

    void answerSubscriber() {
        timeline.add("the source answers its subscriber");
        connect(requireNonNull(unanswered));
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
                    throw new Planted.Dismissal();
                } else {
                    LockSupport.park(this);
                }
            }
        }
        if (leavesFlagSet) {
            thread.interrupt();
        }
        Decision decided = outcome.join();
        failureSent = decided.failure();
        if (decided.failure() instanceof Error error) {
            throw error;
        }
        if (decided.failure() instanceof Exception exception) {
            throw exception;
        }
        return send(decided);
    }

    /** A stream emits the value, unless it is null, and completes. */
    void succeed(@Nullable String value) {
        timeline.add("the work succeeds with " + (value == null ? "no value" : value));
        outcome.complete(new Decision(value, null));
    }

    void fail(Throwable failure) {
        timeline.add("the work fails with " + failure);
        outcome.complete(new Decision(null, failure));
    }

    void whenStopped(Runnable action) {
        when(stopped, ignored -> action.run());
    }

    /** Whether the driver has said where the outcome goes. */
    boolean isConnected() {
        return connected || hasUnansweredSubscriber();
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

    private void connect(Flow.Subscriber<? super String> subscriber) {
        emitter.connect(subscriber);
        when(outcome, decided -> {
            if (decided.failure() != null) {
                emitter.fail(decided.failure(), () -> failureSent = decided.failure());
            } else {
                if (decided.value() != null) {
                    emitter.emit(decided.value());
                }
                emitter.complete();
            }
        });
        connected = true;
        whileSubscribing.run();
    }

    @SuppressWarnings("NullAway") // null stands for an empty result, which a driver only passes on
    private String send(Decision success) {
        if (success.value() != null) {
            valuesSent.add(success.value());
        }
        return success.value();
    }

    private <T> void when(CompletableFuture<T> event, Consumer<T> action) {
        var unused = event.thenAccept(value -> {
            try {
                action.accept(value);
            } catch (Throwable error) {
                wasThrownAt = true;
                LeaseErrors.report(error);
            }
        });
    }
}
