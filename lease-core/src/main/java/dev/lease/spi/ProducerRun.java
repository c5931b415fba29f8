package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseProducer;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Flow;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One subscription to a {@link LeaseProducer}, as a blocking task. An adapter that can run a {@link LeaseTask} under a
 * child lease gets a stream from it in four steps:
 *
 * <ol>
 *   <li>it calls {@link #open}, and goes on only if that returns true;
 *   <li>it runs this task, once;
 *   <li>it passes that run's native cancellation, which must end the task's lease, to {@link #onCancel};
 *   <li>it passes that run's outcome, which is the ending if the lease won, to {@link #finish}.
 * </ol>
 *
 * @param <T> the items' type
 */
public final class ProducerRun<T> implements LeaseTask<@Nullable Void>, Flow.Subscription {
    /*
     * The adapter's run settles the race among the producer, the lease and the consumer. The gate keeps the terminal
     * signal that follows from overlapping an item, and an item that the gate refuses stays with the producer.
     *
     * An emitter holds `turn` while it waits for demand and emits, so only one thread at a time takes demand or parks.
     * The lease's end wakes that thread and adds a permit, which the other emitters pass along as they throw. It does
     * so as a binding's stop action, since a consumer or a listener may be waiting for the producer to return.
     *
     * A task whose sibling has failed stops waiting too, or its nursery would hold the failure back until the consumer
     * asked for more. Only the holder of `turn` listens for that; each sibling behind it finds out when its turn comes.
     *
     * A cancel may come before the adapter has said how to pass it on. Until it has, emitters wait as if for demand.
     */

    private final LeaseProducer<T> producer;
    private final Flow.Subscriber<? super T> consumer;
    private final SignalGate gate = new SignalGate();
    private final Semaphore turn = new Semaphore(1, true);
    private final Parker parker = new Parker(this::isReady);
    private final AtomicLong demand = new AtomicLong();
    private final AtomicBoolean finished = new AtomicBoolean();
    private final AtomicReference<@Nullable Runnable> cancellation = new AtomicReference<>();

    private volatile Lease lease = Lease.background();
    private volatile boolean cancelled;

    /** Only ever compared with the thread that reads them, so a stale value does no harm. */
    private @Nullable Thread emitter, mayBlock;

    /**
     * Creates a run that has not been opened.
     *
     * @param producer the work
     * @param consumer gets every signal of this subscription
     */
    public ProducerRun(LeaseProducer<T> producer, Flow.Subscriber<? super T> consumer) {
        this.producer = requireNonNull(producer, "producer");
        this.consumer = requireNonNull(consumer, "consumer");
    }

    /**
     * Gives the consumer its subscription.
     *
     * @return whether the task may be run; it may not if the consumer has cancelled already
     */
    public boolean open() {
        if (gate.enter()) {
            try {
                consumer.onSubscribe(this);
            } finally {
                gate.exit();
            }
        }
        return !cancelled;
    }

    /**
     * Says how to cancel the task's run. The action runs at most once, and at once if the consumer has cancelled.
     *
     * @param action the run's native cancellation
     */
    public void onCancel(Runnable action) {
        cancellation.set(requireNonNull(action, "action"));
        if (cancelled) {
            cancel();
        }
    }

    /**
     * Passes the run's outcome to the consumer, as soon as no item is being emitted.
     *
     * @param failure what the run failed with, or null if it succeeded
     */
    public void finish(@Nullable Throwable failure) {
        if (!finished.getAndSet(true)) {
            gate.terminate(() -> {
                if (failure != null && !(cancelled && Cancellations.isProvoked(failure))) {
                    consumer.onError(failure);
                } else if (!cancelled) {
                    consumer.onComplete();
                }
            });
        } else if (failure != null) {
            Cancellations.reportUnlessProvoked(failure);
        }
    }

    @Override
    public @Nullable Void call(Lease own) throws Exception {
        lease = own;
        Binding waking = Binding.observing(own, ended -> {});
        waking.onStop(() -> {
            parker.wake();
            turn.release();
        });
        waking.start(); // it lasts until the lease ends, for a thread that emits after the producer has returned
        try {
            producer.produce(own, this::emit);
        } catch (Exception thrown) {
            throw failureIn(thrown);
        }
        return null;
    }

    /** Looks behind a blocking wait's wrapper, and behind a way of stopping on which a failed {@code close()} hangs. */
    private Exception failureIn(Exception thrown) {
        List<Throwable> others = Suppressions.failuresOf(thrown);
        Throwable found = thrown;
        if (lease.isActive()) {
            found = thrown instanceof CompletionException && thrown.getCause() instanceof Exception cause
                    ? cause
                    : thrown;
        } else {
            for (int i = 0; i < others.size() && Cancellations.isProvoked(found); i++) {
                found = Cancellations.isProvoked(others.get(i)) ? thrown : others.get(i);
            }
        }
        if (found == thrown || !(found instanceof Exception failure)) {
            return thrown;
        }
        for (Throwable other : others) {
            if (other != failure) {
                failure.addSuppressed(other);
            }
        }
        return failure;
    }

    @Override
    public void request(long count) {
        if (count > 0) {
            demand.accumulateAndGet(count, (sum, more) -> sum + more < 0 ? Long.MAX_VALUE : sum + more);
            parker.wake();
        } else if (!cancelled && !finished.getAndSet(true)) {
            cancel();
            gate.terminate(() -> consumer.onError(
                    new IllegalArgumentException("non-positive subscription request (rule 3.9): " + count)));
        }
    }

    @Override
    public void cancel() {
        cancelled = true;
        Runnable action = cancellation.getAndSet(null);
        if (action != null) {
            action.run();
        }
    }

    private void emit(T item) {
        requireNonNull(item, "item");
        Thread thread = Thread.currentThread();
        if (thread == emitter) {
            throw new IllegalStateException("emit was called from within onNext, and would wait for itself");
        }
        if (thread != mayBlock) {
            Parker.requireThreadMayBlock("emit");
            mayBlock = thread;
        }
        try {
            turn.acquire();
        } catch (InterruptedException interrupt) {
            thread.interrupt();
            lease.ensureActive();
            throw Parker.interrupted("emit");
        }
        try {
            while (!tryEmit(item)) {
                awaitDemand();
            }
        } finally {
            turn.release();
        }
    }

    private void awaitDemand() {
        Lease task = Lease.current();
        if (task == lease) {
            parker.await();
        } else if (hasSiblingFailed()) {
            throw Cancellations.exceptionOf(task);
        } else {
            try (Registration waking = task.onEnd(ending -> parker.wake())) {
                parker.await();
            }
        }
    }

    private static boolean hasSiblingFailed() {
        Ending ending = Lease.current().ending().orElse(null);
        return ending != null && ending.reason() == Reason.SIBLING_FAILED;
    }

    private boolean tryEmit(T item) {
        boolean interrupted = Thread.currentThread().isInterrupted();
        lease.ensureActive(); // its end explains an interrupt that it may have caused
        if (interrupted) {
            throw Parker.interrupted("emit");
        }
        if (!isWanted() || !gate.enter()) {
            return false;
        }
        emitter = Thread.currentThread();
        try {
            if (demand.get() != Long.MAX_VALUE) {
                demand.decrementAndGet();
            }
            consumer.onNext(item);
            return true;
        } catch (Throwable violation) {
            cancel();
            throw violation;
        } finally {
            emitter = null;
            gate.exit();
        }
    }

    private boolean isWanted() {
        return demand.get() > 0 && !cancelled && !finished.get();
    }

    private boolean isReady() {
        return isWanted() || !lease.isActive() || hasSiblingFailed();
    }
}
