package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Registration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The {@code await} verb: one result, produced by a runtime and waited for by a blocking thread. The lease's end or an
 * interrupt stops the work. Every adapter's {@code await} has the outcomes of {@link #await()}.
 *
 * <p>The waiting thread makes one, calls {@link #start}, starts the work if that returns true, and then calls {@code
 * await}. The work reports to {@link #succeed} or {@link #fail}.
 *
 * @param <T> the result's type
 */
public final class BlockingResult<T extends @Nullable Object> {
    /*
     * The outcome is written before the binding is finished, which closes the child lease, which is what the waiter
     * waits for. So the child's ending says who won, and publishes the outcome.
     */

    private final CancellableLease child;
    private final Binding binding;
    private final AtomicBoolean reported = new AtomicBoolean();
    private @Nullable T value;
    private @Nullable Throwable failure;

    /**
     * Creates a result to be waited for under a lease.
     *
     * @param lease the caller's lease, which is never ended from here
     */
    public BlockingResult(Lease lease) {
        child = requireNonNull(lease, "lease").withCancel();
        binding = Binding.owning(child, ended -> {});
    }

    /** {@return the run's own lease, to be observed and derived from} */
    public Lease lease() {
        return child;
    }

    /**
     * Starts to listen to the lease.
     *
     * @return whether the work may start; it may not if the lease has ended or this thread is interrupted
     */
    public boolean start() {
        return !Thread.currentThread().isInterrupted() && binding.start();
    }

    /**
     * Says that bindings which start on this thread are nested in this run, as {@link Binding#enclose} does.
     *
     * @return ends the stretch; close it on this thread, before {@link #await}
     */
    public Registration enclose() {
        return binding.enclose();
    }

    /**
     * Says how to stop the work, as {@link Binding#onStop} does.
     *
     * @param action the work's native cancellation
     */
    public void onStop(Runnable action) {
        binding.onStop(action);
    }

    /**
     * Reports the work's value.
     *
     * @param result the value
     * @return true if the waiter gets it; false if it must be discarded
     */
    public boolean succeed(T result) {
        return report(result, null);
    }

    /**
     * Reports the work's failure.
     *
     * @param error the failure
     * @return true if the waiter gets it; false if it came too late
     */
    public boolean fail(Throwable error) {
        return report(null, requireNonNull(error, "error"));
    }

    private boolean report(@Nullable T result, @Nullable Throwable error) {
        if (!reported.compareAndSet(false, true)) {
            return false;
        }
        value = result;
        failure = error;
        return binding.finish();
    }

    /**
     * Waits for the outcome. An unchecked failure of the work is thrown as it is.
     *
     * @return the work's value
     * @throws LeaseEndedException if the lease ended first
     * @throws CompletionException around a checked failure of the work
     * @throws InterruptedException if this thread was interrupted first; the work is stopped and the flag is clear
     */
    @SuppressWarnings("NullAway") // the value is null only if T allows it
    public T await() throws InterruptedException {
        Ending ending = awaitEnding();
        if (ending.reason() != Reason.CLOSED || !ending.originatedAt(child)) {
            throw binding.awaitException();
        }
        if (failure instanceof RuntimeException unchecked) {
            throw unchecked;
        }
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure != null) {
            throw new CompletionException(failure);
        }
        return value;
    }

    private Ending awaitEnding() throws InterruptedException {
        try {
            return child.await();
        } catch (InterruptedException interrupt) {
            if (child.cancel(interrupt)) {
                binding.check();
                throw interrupt;
            }
            Thread.currentThread().interrupt(); // the outcome was decided first, and must not be lost
            return child.ending().orElseThrow();
        }
    }
}
