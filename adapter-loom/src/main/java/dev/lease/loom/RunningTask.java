package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A task that {@link LoomLeases} has started on a virtual thread.
 *
 * <p>Its result is settled as soon as its lease ends, but the work stops only when it notices. {@link #await} waits
 * for the first of these moments and {@link #awaitStopped()} for the second. All methods are thread-safe.
 *
 * @param <T> the result's type
 */
public final class RunningTask<T extends @Nullable Object> {
    /*
     * The task's lease decides the race. The work wins by closing it, having written `failure` first. Any other ending
     * beats the work.
     *
     * A value that has won must still get into the future, whose holder may have completed it a moment before. It is
     * discarded if it does not, and so await() takes the value from the future too: never both, never neither.
     */

    private final CancellableLease lease;
    private final CompletableFuture<T> result = new CompletableFuture<>() {
        // Ends the lease first, since the dependents may wait for the task to stop.
        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            binding.cancel();
            return super.cancel(mayInterruptIfRunning);
        }
    };
    private final Binding binding;
    private final Thread thread;
    private @Nullable Throwable failure;

    private RunningTask(CancellableLease lease, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        this.lease = lease;
        this.binding = Binding.owning(lease, result::completeExceptionally);
        this.thread = Tasks.unstartedThread(() -> run(task, discard));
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
                fail(cannotStart);
            }
        } else {
            lease.close();
        }
    }

    private void run(LeaseTask<? extends T> task, Consumer<? super T> discard) {
        if (!binding.check()) {
            return;
        }
        T value;
        try {
            value = lease.<T>call(() -> task.call(lease));
        } catch (Throwable error) {
            fail(error);
            return;
        }
        if (!binding.finish() || !result.complete(value)) {
            Failures.<T>discard(value, discard);
        }
    }

    private void fail(Throwable error) {
        failure = error;
        if (!binding.finish() || !result.completeExceptionally(error)) {
            // The consumer may have won the binding and be on its way to end the lease.
            lease.cancel();
            Throwable unrelated = Failures.behind(error, lease.ending().orElseThrow());
            if (unrelated != null) {
                LeaseErrors.report(unrelated);
            }
        }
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
        try {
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
        if (failure != null) {
            throw Failures.unchecked(failure);
        }
        return result.join();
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
     */
    public CompletableFuture<T> toCompletableFuture() {
        return result;
    }
}
