package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.Registration;
import dev.lease.internal.errors.Causes;
import dev.lease.internal.errors.Reporting;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The {@code blocking…} verb: one call of a blocking task, on a thread that a runtime provides.
 *
 * <p>The task is not started once its binding has been stopped, or its lease has ended. It runs with that lease as
 * {@link Lease#current()}. Its outcome, which may be null, is delivered or discarded, never both. It is not interrupted,
 * unless it was wrapped by {@link InterruptFence#around} or {@link #interrupt} is called.
 *
 * <p>An adapter {@linkplain Binding#start starts} a binding that owns the run's lease, and then calls {@link #submit}.
 * If it gives the run to a thread by other means, it need only see that {@link #run} is called.
 *
 * @param <T> the result's type
 */
public final class BlockingRun<T extends @Nullable Object> implements Runnable {
    /*
     *     QUEUED --> STARTED      by run(), or by a refusal
     *        +-----> WITHDRAWN    by the binding's stop action
     *
     * Most runtimes interrupt a task that is cancelled while it runs, so the queue's handle is used only after the move
     * to WITHDRAWN. The submitter writes `withdrawal` and reads `state`, the stop action does the reverse, and whichever
     * sees both takes the handle. interrupt() and run() meet in the same way, over `interruptWanted` and `fence`.
     */

    /**
     * Is told how the task came out. At most one method is called, once, and none if the task never starts. The lease's
     * ending goes to the binding's own callback instead.
     *
     * @param <T> the result's type
     */
    public interface Receiver<T extends @Nullable Object> {
        /**
         * The task returned in time.
         *
         * @param value what it returned
         */
        void succeeded(T value);

        /**
         * The task threw in time, or the runtime refused it.
         *
         * @param error the failure itself, not wrapped
         */
        void failed(Throwable error);

        /**
         * The task returned too late. What this throws goes to {@link LeaseErrors}.
         *
         * @param value what it returned, which nobody else will see
         */
        void discarded(T value);

        /**
         * The task threw too late, and that was not {@linkplain Cancellations#isProvoked its way of stopping}; or it was,
         * but a {@code close()} on the way out failed.
         *
         * @param error the failure, which by default goes to {@link LeaseErrors}
         */
        default void failedLate(Throwable error) {
            LeaseErrors.report(error);
        }
    }

    private static final int QUEUED = 0;
    private static final int STARTED = 1;
    private static final int WITHDRAWN = 2;
    private static final long FIRST_CHECK = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long LONGEST_BETWEEN_CHECKS = TimeUnit.SECONDS.toNanos(1);

    private final Binding binding;
    private final LeaseTask<? extends T> task;
    private final Receiver<? super T> receiver;
    private final AtomicInteger state = new AtomicInteger(QUEUED);
    private final AtomicReference<@Nullable Runnable> withdrawal = new AtomicReference<>();
    private volatile @Nullable InterruptFence fence;
    private volatile boolean interruptWanted;
    private volatile @Nullable Registration nextCheck;

    /**
     * Creates a run that has yet to be given to a thread.
     *
     * @param binding the run's binding, whose lease the task is given
     * @param task the blocking work
     * @param receiver is told the outcome, on the task's thread
     */
    public BlockingRun(Binding binding, LeaseTask<? extends T> task, Receiver<? super T> receiver) {
        this.binding = requireNonNull(binding, "binding");
        this.task = requireNonNull(task, "task");
        this.receiver = requireNonNull(receiver, "receiver");
    }

    /**
     * Queues this run, and sets the binding's stop action.
     *
     * @param queue hands this run to the runtime, and returns the means to take it off the queue again, or null. That
     *     is used only if the task will never start. What the function throws is the run's failure.
     */
    public void submit(Function<? super Runnable, ? extends @Nullable Runnable> queue) {
        requireNonNull(queue, "queue");
        binding.onStop(this::withdraw);
        if (state.get() != QUEUED) {
            return;
        }
        try {
            withdrawal.set(queue.apply(this));
        } catch (Throwable refusal) {
            if (state.compareAndSet(QUEUED, STARTED)) {
                fail(refusal);
            } else if (state.get() == STARTED) {
                throw refusal; // the task ran on this thread, and its receiver threw
            }
        }
        if (state.get() == WITHDRAWN) {
            leaveQueue();
        }
    }

    /**
     * Runs a check now and then for as long as this run is queued: after a tenth of a second, and then at least once a
     * second. It is for a runtime that can drop its queue without telling anyone.
     *
     * @param check ends the run's lease if the runtime has stopped; it runs on a timer's thread, and must be brief
     */
    public void whileQueued(Runnable check) {
        checkAfter(FIRST_CHECK, requireNonNull(check, "check"));
    }

    private void checkAfter(long delay, Runnable check) {
        if (state.get() == QUEUED) {
            LeaseClock clock = LeaseClock.system();
            nextCheck = clock.schedule(clock.nanoTime() + delay, () -> {
                if (state.get() == QUEUED) {
                    check.run();
                    checkAfter(Math.min(2 * delay, LONGEST_BETWEEN_CHECKS), check);
                }
            });
            if (state.get() != QUEUED) {
                stopChecking();
            }
        }
    }

    private void stopChecking() {
        Registration timer = nextCheck;
        if (timer != null) {
            timer.remove();
        }
    }

    private void withdraw() {
        if (state.compareAndSet(QUEUED, WITHDRAWN)) {
            stopChecking();
            leaveQueue();
        }
    }

    private void leaveQueue() {
        Runnable action = withdrawal.getAndSet(null);
        if (action != null) {
            action.run();
        }
    }

    /** Calls the task on this thread, unless it is too late for that or it has been called already. */
    @Override
    public void run() {
        if (!state.compareAndSet(QUEUED, STARTED)) {
            return;
        }
        stopChecking();
        if (!binding.check()) {
            return;
        }
        T value;
        try {
            value = call();
        } catch (Throwable error) {
            fail(error);
            return;
        }
        if (binding.finish()) {
            receiver.succeeded(value);
        } else {
            Reporting.run(() -> receiver.discarded(value));
        }
    }

    private T call() throws Exception {
        Lease lease = binding.lease();
        try (Registration current = lease.makeCurrent();
                InterruptFence open = InterruptFence.open(Lease.background())) {
            fence = open;
            if (interruptWanted) {
                open.interrupt();
            }
            return task.call(lease);
        } finally {
            fence = null;
        }
    }

    private void fail(Throwable error) {
        if (binding.finish()) {
            receiver.failed(error);
        } else {
            Throwable failure = Cancellations.isProvoked(error) ? failureWhileStopping(error) : error;
            if (failure != null) {
                receiver.failedLate(failure);
            }
        }
    }

    /** What a {@code try} with resources hung on the way out: the first such failure, which suppresses any others. */
    private static @Nullable Throwable failureWhileStopping(Throwable stopping) {
        Throwable first = null;
        for (Throwable holder :
                Causes.search(stopping, link -> !Suppressions.failuresOf(link).isEmpty())) {
            for (Throwable failure : Suppressions.failuresOf(holder)) {
                if (failure == first || Cancellations.isProvoked(failure)) {
                    continue;
                }
                if (first == null) {
                    first = failure;
                } else {
                    first.addSuppressed(failure);
                }
            }
        }
        return first;
    }

    /**
     * Interrupts the task, once, for a consumer that asks by name as {@code Future.cancel(true)} does. No interrupt
     * arrives after the task has returned, and the flag is cleared when it does.
     */
    public void interrupt() {
        interruptWanted = true;
        InterruptFence open = fence;
        if (open != null) {
            open.interrupt();
        }
    }
}
