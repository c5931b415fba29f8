package dev.lease;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.errors.Causes;
import dev.lease.internal.tree.End;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How a lease ended. It is immutable, and the one instance is shared by every descendant that ended with it.
 */
public sealed class Ending permits End {
    private final Reason reason;
    private final @Nullable Throwable cause;

    /**
     * For the library's one subclass.
     *
     * @param reason what kind of ending it is
     * @param cause why, or null
     */
    protected Ending(Reason reason, @Nullable Throwable cause) {
        this.reason = reason;
        this.cause = cause;
    }

    /**
     * Finds the ending behind an error, however runtimes have wrapped it. Causes are followed to any depth, and so are
     * the parts of RxJava's and Reactor's composite errors, in order. Cycles are safe. Other suppressed exceptions are
     * not searched: they are not why the work failed.
     *
     * @param error any error
     * @return the ending of the first, outermost {@link LeaseEndedException}, if there is one
     */
    public static Optional<Ending> find(Throwable error) {
        for (Throwable link : Causes.search(requireNonNull(error, "error"), LeaseEndedException.class::isInstance)) {
            if (link instanceof LeaseEndedException ended) {
                return Optional.of(ended.ending());
            }
        }
        return Optional.empty();
    }

    /** {@return what kind of ending this is} */
    public Reason reason() {
        return reason;
    }

    /** {@return the cause that was given to {@code cancel}, if any} */
    public Optional<Throwable> cause() {
        return Optional.ofNullable(cause);
    }

    /**
     * {@return whether that very lease was ended by its own deadline or owner, and not by an ancestor} A timeout that
     * was cut short by an ancestor's earlier deadline originates at the ancestor.
     *
     * @param lease the lease to ask about
     */
    public boolean originatedAt(Lease lease) {
        return requireNonNull(lease, "lease") == ((End) this).source();
    }

    /**
     * {@return a new exception for this ending} It is a {@link DeadlineExceededException} for {@link Reason#TIMED_OUT},
     * and a {@link LeaseCancelledException} otherwise.
     */
    public LeaseEndedException toException() {
        return ((End) this).toException(toString());
    }

    /** {@return what happened and where: the reason, and the name and budget of the lease where it originated} */
    @Override
    public String toString() {
        return ((End) this).describe();
    }

    /**
     * For the library's one subclass.
     *
     * @param message the exception's message
     * @param madeAt where the lease was made, or null
     * @param endedAt where it was ended, or null
     * @return an exception of the type that fits the reason
     */
    protected final LeaseEndedException newException(
            String message, StackTraceElement @Nullable [] madeAt, StackTraceElement @Nullable [] endedAt) {
        LeaseEndedException exception = reason == Reason.TIMED_OUT
                ? new DeadlineExceededException(this, message)
                : new LeaseCancelledException(this, message);
        if (madeAt != null) {
            exception.addSuppressed(new Site("The lease was made", madeAt));
        }
        if (endedAt != null) {
            exception.addSuppressed(new Site("The lease was ended", endedAt));
        }
        return exception;
    }
}
