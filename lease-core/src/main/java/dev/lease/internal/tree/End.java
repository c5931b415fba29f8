package dev.lease.internal.tree;

import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.internal.tree.Tracer.Trace;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** An {@link Ending} with what the tree needs to know of it: where it originated, and when. */
public final class End extends Ending {
    private static final Object TOLD = new Object();
    private static final VarHandle SWEEP = Fields.handle(MethodHandles.lookup(), "sweep", Object.class);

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

    final Timing timing;
    final long instant;

    /** Orders calls within one tick of the clock, where a linked lease may need to know. Otherwise zero. */
    final long sequence;

    /** The topmost node that holds this instance; null once it has been through serialization. */
    final @Nullable Node source;

    /**
     * For {@link Timing#GRACE}, the {@code End} that users see in place of this one. For a deserialized ending, its
     * message. For a call in debug mode, its stack trace. One field serves all because every timed close allocates one.
     */
    private final @Nullable Object detail;

    /** Null, then the {@link Sweep} that tells this ending, then {@link #TOLD}. */
    private volatile @Nullable Object sweep;

    private End(
            Reason reason,
            @Nullable Throwable cause,
            Timing timing,
            long instant,
            long sequence,
            @Nullable Node source,
            @Nullable Object detail) {
        super(reason, cause);
        this.timing = timing;
        this.instant = instant;
        this.sequence = sequence;
        this.source = source;
        this.detail = detail;
    }

    static End untimed(@Nullable Node source) {
        return new End(Reason.CLOSED, null, Timing.UNKNOWN, 0, 0, source, null);
    }

    static End called(
            Node source,
            Reason reason,
            @Nullable Throwable cause,
            long instant,
            long sequence,
            StackTraceElement @Nullable [] site) {
        return new End(reason, cause, Timing.CALL, instant, sequence, source, site);
    }

    static End expired(Node source) {
        return new End(Reason.TIMED_OUT, null, Timing.DEADLINE, source.deadline, 0, source, null);
    }

    public static End restored(Reason reason, @Nullable Throwable cause, String message) {
        return new End(reason, cause, Timing.UNKNOWN, 0, 0, null, message);
    }

    End delayed(Node grace, long until) {
        return new End(reason(), cause().orElse(null), Timing.GRACE, until, 0, grace, visible());
    }

    /** {@return the lease where it originated, or null once it has been through serialization} */
    public @Nullable Node source() {
        return source;
    }

    /** {@return what {@link #toString} says} */
    public String describe() {
        return source == null ? String.valueOf(detail) : Messages.ending(this, source);
    }

    /** {@return a new exception with the given message, and with the places that diagnostics recorded} */
    public LeaseEndedException toException(String message) {
        Trace trace = source == null ? null : source.trace;
        return newException(
                message, trace == null ? null : trace.madeAt(), detail instanceof StackTraceElement[] at ? at : null);
    }

    boolean isUntold() {
        return sweep == null;
    }

    /** Gives this ending its sweep, unless it has or has had one. */
    void attach(Sweep first) {
        SWEEP.compareAndSet(this, (Object) null, (Object) first);
    }

    /** The sweep, from when it is attached until it has finished. */
    @Nullable
    Sweep sweep() {
        return sweep instanceof Sweep unfinished ? unfinished : null;
    }

    void markTold() {
        sweep = TOLD;
    }

    /** The instance that users are shown. */
    End visible() {
        return detail instanceof End shown ? shown : this;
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

    boolean happenedBefore(End other) {
        return other.timing != Timing.UNKNOWN
                && (happenedBefore(other.instant) || (instant == other.instant && sequence < other.sequence));
    }

    /** The later of {@code time} and this ending, which is a time that the clock is known to have reached. */
    public long orLater(long time) {
        return happenedBefore(time) ? time : instant;
    }
}
