package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.internal.errors.Causes;
import dev.lease.internal.tree.Sweep;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedChannelException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What goes with a cancellation: the error to give the consumer, those to keep from global hooks, and late values. */
public final class Cancellations {
    private Cancellations() {}

    /**
     * {@return a new exception for an ended lease} Unlike {@link dev.lease.Ending#toException()}, its message also says
     * how the ending reached this lease, and what this lease had asked for.
     *
     * @param ended a lease that has ended
     * @throws IllegalArgumentException if it is active
     */
    public static LeaseEndedException exceptionOf(Lease ended) {
        try {
            requireNonNull(ended, "ended").ensureActive();
        } catch (LeaseEndedException exception) {
            return exception;
        }
        throw new IllegalArgumentException("the lease has not ended: " + ended);
    }

    /**
     * {@return whether an error, raised by work that had been told to stop, is just its way of stopping} That is so if
     * it, or any of its causes, is a lease's ending, a cancellation, an interrupt, or a socket or channel being closed.
     * A composite error is provoked if all its parts are. Drop such an error. Report any other to the runtime's hook for undeliverable errors.
     *
     * @param error what the work failed with after it had lost to the lease or the consumer
     */
    public static boolean isProvoked(Throwable error) {
        return Causes.search(requireNonNull(error, "error"), Cancellations::isWayOfStopping).stream()
                .allMatch(Cancellations::isWayOfStopping);
    }

    private static boolean isWayOfStopping(Throwable link) {
        return link instanceof LeaseEndedException
                || link instanceof CancellationException
                || link instanceof InterruptedException
                || (link instanceof InterruptedIOException && !(link instanceof SocketTimeoutException))
                || link instanceof ClosedChannelException
                || link.getClass() == SocketException.class;
    }

    /**
     * {@return the failures that an error stands for, of which there is at least one} It takes off the wrappers that only
     * carry a failure, such as {@link CompletionException} and {@link ExecutionException}, and opens RxJava's and
     * Reactor's composite errors. Any other error stands for itself, whatever its cause.
     *
     * @param error any error
     */
    public static List<Throwable> failuresIn(Throwable error) {
        return List.copyOf(Causes.search(requireNonNull(error, "error"), link -> !Causes.isWrapper(link)));
    }

    /**
     * Lets a listener wait for work that the same ending is to stop. If this thread is inside a listener, a stop action
     * or a consumer's failure, it runs now, in order, the listeners that would have run after that. Call it before such a
     * wait, as a {@code close} that waits for tasks must: they may be waiting for those listeners.
     *
     * @return whether this thread was in the middle of telling an ending
     */
    public static boolean runRemainingListeners() {
        return Sweep.tellRemainder();
    }

    /**
     * Gives an error to {@link LeaseErrors} unless it {@linkplain #isProvoked is provoked}. This is for runtimes that
     * have no hook of their own for undeliverable errors.
     *
     * @param error what the work failed with after it had lost to the lease or the consumer
     */
    public static void reportUnlessProvoked(Throwable error) {
        if (!isProvoked(error)) {
            LeaseErrors.report(error);
        }
    }

    /**
     * Gives a value that came too late to its discard hook. What the hook throws goes to {@link LeaseErrors}. A null may
     * stand for something that was acquired, so the hook gets that too; but one such as {@code Socket::close} need not
     * expect it, and its {@link NullPointerException} is ignored.
     *
     * @param value what the work produced after it had lost to the lease or the consumer
     * @param hook releases the value
     * @param <T> the type of the value
     */
    public static <T extends @Nullable Object> void discard(T value, Consumer<? super T> hook) {
        requireNonNull(hook, "hook");
        try {
            hook.accept(value);
        } catch (Throwable error) {
            if (value != null || !(error instanceof NullPointerException)) {
                LeaseErrors.report(error);
            }
        }
    }
}
