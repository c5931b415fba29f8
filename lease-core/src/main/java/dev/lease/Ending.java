package dev.lease;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How a lease ended. It is immutable, and the one instance is shared by every descendant that ended with it.
 */
public final class Ending {
    /** Bounds {@link #find} against an exception that makes up a new cause each time it is asked. */
    private static final int SEARCH_LIMIT = 1_000_000;

    private static final VarHandle SWEPT = Fields.handle(MethodHandles.lookup(), "swept", boolean.class);

    /** What is known of an ending's place in time. */
    enum Timing {
        /** A close that did not read the clock. It had no descendants, so it precedes all their events. */
        UNKNOWN,
        /** A call of cancel or close at {@code instant}. */
        CALL,
        /** A deadline at {@code instant}. Every descendant can see it on the clock without being told. */
        DEADLINE,
        /** The end, at {@code instant}, of a grace period. */
        GRACE
    }

    private final Reason reason;
    private final @Nullable Throwable cause;
    final Timing timing;
    final long instant;

    /** Orders calls within one tick of the clock, where a linked lease may need to know. Otherwise zero. */
    final long sequence;

    /** The topmost node that holds this instance; null once it has been through serialization. */
    final @Nullable Node source;

    /**
     * For {@link Timing#GRACE}, the {@code Ending} that users see in place of this one. For a deserialized ending, its
     * message. For a call in debug mode, its stack trace. One field serves all because every timed close allocates one.
     */
    private final @Nullable Object detail;

    @SuppressWarnings("unused") // through SWEPT
    private volatile boolean swept;

    private Ending(
            Reason reason,
            @Nullable Throwable cause,
            Timing timing,
            long instant,
            long sequence,
            @Nullable Node source,
            @Nullable Object detail) {
        this.reason = reason;
        this.cause = cause;
        this.timing = timing;
        this.instant = instant;
        this.sequence = sequence;
        this.source = source;
        this.detail = detail;
    }

    static Ending untimed(@Nullable Node source) {
        return new Ending(Reason.CLOSED, null, Timing.UNKNOWN, 0, 0, source, null);
    }

    static Ending called(
            Node source,
            Reason reason,
            @Nullable Throwable cause,
            long instant,
            long sequence,
            StackTraceElement @Nullable [] site) {
        return new Ending(reason, cause, Timing.CALL, instant, sequence, source, site);
    }

    static Ending expired(Node source) {
        return new Ending(Reason.TIMED_OUT, null, Timing.DEADLINE, source.deadline, 0, source, null);
    }

    static Ending restored(Reason reason, @Nullable Throwable cause, String message) {
        return new Ending(reason, cause, Timing.UNKNOWN, 0, 0, null, message);
    }

    Ending delayed(Node grace, long until) {
        return new Ending(reason, cause, Timing.GRACE, until, 0, grace, visible());
    }

    /**
     * Finds the ending behind an error, however runtimes have wrapped it. Causes are followed to any depth, and cycles
     * are safe. Suppressed exceptions are not searched: they are not why the work failed.
     *
     * @param error any error
     * @return the ending of the outermost {@link LeaseEndedException} in the chain of causes, if there is one
     */
    public static Optional<Ending> find(Throwable error) {
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable link = requireNonNull(error, "error");
                link != null && seen.add(link) && seen.size() <= SEARCH_LIMIT;
                link = link.getCause()) {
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
        return requireNonNull(lease, "lease") == source;
    }

    /**
     * {@return a new exception for this ending} It is a {@link DeadlineExceededException} for {@link Reason#TIMED_OUT},
     * and a {@link LeaseCancelledException} otherwise.
     */
    public LeaseEndedException toException() {
        return toException(toString());
    }

    /** {@return what happened and where: the reason, and the name and budget of the lease where it originated} */
    @Override
    public String toString() {
        return source == null ? String.valueOf(detail) : Messages.ending(this, source);
    }

    LeaseEndedException toException(String message) {
        LeaseEndedException exception = reason == Reason.TIMED_OUT
                ? new DeadlineExceededException(this, message)
                : new LeaseCancelledException(this, message);
        Trace trace = source == null ? null : source.trace;
        if (trace != null && trace.madeAt != null) {
            exception.addSuppressed(new Site("The lease was made", trace.madeAt));
        }
        if (detail instanceof StackTraceElement[] endedAt) {
            exception.addSuppressed(new Site("The lease was ended", endedAt));
        }
        return exception;
    }

    /** Returns true to the one thread that is to tell this ending's listeners. */
    boolean takeForSweep() {
        return SWEPT.compareAndSet(this, false, true);
    }

    /** The instance that users are shown. */
    Ending visible() {
        return detail instanceof Ending shown ? shown : this;
    }

    boolean isToldByTimer() {
        return timing == Timing.DEADLINE || timing == Timing.GRACE;
    }

    /** Whether this came at its source's deadline, so that every descendant can see it without being told. */
    boolean showsOnClock() {
        return isToldByTimer() && source != null && source.isDue(instant);
    }

    boolean happenedBefore(long time) {
        return timing == Timing.UNKNOWN || instant - time < 0;
    }

    boolean happenedBefore(Ending other) {
        return other.timing != Timing.UNKNOWN
                && (happenedBefore(other.instant) || (instant == other.instant && sequence < other.sequence));
    }

    /** The later of {@code time} and this ending, which is a time that the clock is known to have reached. */
    long orLater(long time) {
        return happenedBefore(time) ? time : instant;
    }
}
