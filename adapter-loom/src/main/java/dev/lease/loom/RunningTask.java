package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.BlockingRun;
import dev.lease.spi.Cancellations;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A task that {@link LoomLeases} has started on a virtual thread.
 *
 * <p>Its result is settled as soon as its lease ends, but the work stops only when it notices. {@link #await} waits
 * for the first of these moments and {@link #awaitStopped()} for the second. All methods are thread-safe.
 *
 * <p>If the task fails and nobody ever calls {@link #await} or {@link #toCompletableFuture}, the failure goes to {@link
 * LeaseErrors} when this handle is collected as garbage.
 *
 * @param <T> the result's type
 */
public final class RunningTask<T extends @Nullable Object> {
    /*
     * The task's lease decides the race. The work wins by closing it, having written `outcome` first. Any other ending
     * beats the work.
     *
     * An outcome that has won must still get into the future, whose holder may have completed it a moment before. That
     * happens after the lease's listeners have run, and one of them may call await(), which therefore cannot wait for
     * the future. So `fate` decides: await() takes the outcome, or the task drops it after the future has refused it.
     */

    private enum Fate {
        UNDECIDED,
        TAKEN,
        DROPPED
    }

    private final CancellableLease lease;
    private final CompletableFuture<T> result = new CompletableFuture<>() {
        // Ends the lease first, since the dependents may wait for the task to stop.
        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            binding.cancel();
            return super.cancel(mayInterruptIfRunning);
        }

        @Override
        public T join() {
            prepareToWait();
            return super.join();
        }

        @Override
        public T get() throws InterruptedException, ExecutionException {
            prepareToWait();
            return super.get();
        }

        @Override
        public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
            prepareToWait();
            return super.get(timeout, unit);
        }
    };
    private final Binding binding;
    private final Thread thread;
    private final UnreadFailures unread = new UnreadFailures();
    private final AtomicReference<Fate> fate = new AtomicReference<>(Fate.UNDECIDED);
    private @Nullable Outcome<T> outcome;

    private RunningTask(CancellableLease lease, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        this.lease = lease;
        this.binding = Binding.owning(lease, result::completeExceptionally);
        this.thread = Tasks.unstartedThread(new BlockingRun<>(binding, own -> attempt(task), new Delivery(discard)));
    }

    static <T extends @Nullable Object> RunningTask<T> start(
            CancellableLease lease, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        RunningTask<T> running = new RunningTask<>(lease, task, discard);
        running.begin();
        return running;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Binding.cancel does not throw
    private void begin() {
        result.whenComplete((value, error) -> binding.cancel(Reason.CANCELLED, error));
        if (binding.start()) {
            try {
                thread.start();
            } catch (Throwable cannotStart) {
                Outcome<T> failure = new Outcome.Failure<>(0, cannotStart);
                outcome = failure;
                if (!binding.finish() || !complete(failure)) {
                    LeaseErrors.report(cannotStart);
                }
            }
        } else {
            lease.close();
        }
    }

    /** A failure leaves as a value, because a late one may hide a failed {@code close()} behind its way of stopping. */
    private Outcome<T> attempt(LeaseTask<? extends T> task) {
        Outcome<T> known;
        try {
            known = new Outcome.Value<>(0, task.call(lease));
        } catch (Throwable error) {
            known = new Outcome.Failure<>(0, error);
        }
        outcome = known;
        return known;
    }

    private final class Delivery implements BlockingRun.Receiver<Outcome<T>> {
        private final Consumer<? super T> discard;

        Delivery(Consumer<? super T> discard) {
            this.discard = discard;
        }

        @Override
        public void succeeded(Outcome<T> known) {
            if (!complete(known) && decide(Fate.DROPPED)) {
                discarded(known);
            }
        }

        /** The task's lease could not be made current, or the one before it restored. */
        @Override
        public void failed(Throwable error) {
            Outcome<T> known = outcome;
            if (known != null) {
                LeaseErrors.report(error);
            }
            succeeded(known == null ? new Outcome.Failure<>(0, error) : known);
        }

        @Override
        public void discarded(Outcome<T> known) {
            if (known instanceof Outcome.Failure<T> failure) {
                lease.cancel(); // the consumer may have won the binding and be on its way to end the lease
                Throwable unrelated =
                        Failures.behind(failure.error(), lease.ending().orElseThrow());
                if (unrelated != null) {
                    LeaseErrors.report(unrelated);
                }
            } else {
                Cancellations.<T>discard(known.get(), discard);
            }
        }
    }

    /** Returns whether the future took the outcome, which has won. */
    private boolean complete(Outcome<T> known) {
        if (!(known instanceof Outcome.Failure<T> failure)) {
            return result.complete(known.get());
        }
        boolean taken = result.completeExceptionally(failure.error());
        if (taken) {
            unread.add(this, failure.error());
        }
        return taken;
    }

    /**
     * Lets a listener wait for the future. The task's thread completes it only after the listeners of its lease, and the
     * task may itself be waiting for a later listener.
     */
    private void prepareToWait() {
        if (Thread.currentThread() == thread && outcome != null && Tasks.finishedFirst(lease) && complete(outcome)) {
            decide(Fate.TAKEN);
        }
        if (!result.isDone()) {
            Cancellations.runRemainingListeners();
        }
    }

    /** Returns whether the outcome has that fate, which it gets if it had none. */
    private boolean decide(Fate wanted) {
        return fate.compareAndSet(Fate.UNDECIDED, wanted) || fate.get() == wanted;
    }

    /** {@return the task's own lease, which ends as {@link Reason#CLOSED} if the task finishes first} */
    public Lease lease() {
        return lease;
    }

    /**
     * Ends the task's lease as {@link Reason#CANCELLED}. It does not wait for the work to stop.
     *
     * @return true if this call ended it, in which case there will be no value
     */
    public boolean cancel() {
        return lease.cancel();
    }

    /**
     * Waits until the task finishes or its lease ends. An unchecked failure of the task is thrown as it is.
     *
     * @return the task's value
     * @throws LeaseEndedException if the lease ended first; the work may still be running
     * @throws CompletionException around a checked failure of the task
     * @throws InterruptedException if this thread was interrupted first; the task is cancelled and the flag is clear
     */
    public T await() throws InterruptedException {
        unread.takeAll(this);
        try {
            if (lease.isActive()) {
                Cancellations.runRemainingListeners();
            }
            lease.await();
        } catch (InterruptedException interrupt) {
            if (lease.cancel(interrupt)) {
                throw interrupt;
            }
            Thread.currentThread().interrupt(); // the result was settled first, and must not be lost
        }
        if (!Tasks.finishedFirst(lease)) {
            throw Cancellations.exceptionOf(lease);
        }
        return outcome != null && decide(Fate.TAKEN) ? outcome.get() : result.join();
    }

    /**
     * Waits until the task's thread has terminated, with its clean-up and any discard hook done.
     *
     * @throws InterruptedException if this thread is interrupted while waiting; the task is cancelled
     * @throws IllegalStateException on the task's own thread
     */
    public void awaitStopped() throws InterruptedException {
        awaitStopped(Duration.ofSeconds(Long.MAX_VALUE));
    }

    /**
     * Like {@link #awaitStopped()}, but gives up after a time, leaving the task as it is.
     *
     * @param atMost the longest wait, in real time whatever the lease's clock; zero or negative not to wait
     * @return whether the task has stopped, or was never started
     * @throws InterruptedException if this thread is interrupted while waiting; the task is cancelled
     * @throws IllegalStateException on the task's own thread
     */
    public boolean awaitStopped(Duration atMost) throws InterruptedException {
        requireNonNull(atMost, "atMost");
        if (Thread.currentThread() == thread) {
            throw new IllegalStateException("a task cannot wait for its own thread to stop");
        }
        if (thread.isAlive() && atMost.isPositive()) {
            Cancellations.runRemainingListeners();
        }
        try {
            return !thread.isAlive() || thread.join(atMost);
        } catch (InterruptedException interrupt) {
            lease.cancel(interrupt);
            throw interrupt;
        }
    }

    /**
     * {@return the task's result as a future, the same one on every call} If the lease ends first, it fails with a
     * {@link LeaseEndedException}, on the thread that ended the lease.
     *
     * <p>Cancelling it, or completing it in any other way, cancels the task. Cancelling a dependent stage does not.
     * Whoever asks for it takes charge of the task's failure, which is then not reported.
     */
    public CompletableFuture<T> toCompletableFuture() {
        unread.takeAll(this);
        return result;
    }
}
