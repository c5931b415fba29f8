package dev.lease;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.timer.Nanos;
import dev.lease.internal.tree.Environment;
import dev.lease.internal.tree.Messages;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A point in time on a {@link LeaseClock}. It is immutable, and means nothing in another process. */
public final class Deadline implements Comparable<Deadline> {
    private final LeaseClock clock;
    private final long nanoTime;

    private Deadline(LeaseClock clock, long nanoTime) {
        this.clock = clock;
        this.nanoTime = nanoTime;
    }

    /**
     * {@return the deadline that far from now on the system clock}
     *
     * @param duration may be negative; saturates at about 146 years
     */
    public static Deadline after(Duration duration) {
        return after(LeaseClock.system(), duration);
    }

    /**
     * {@return the deadline that far from now on the given clock}
     *
     * @param clock the clock
     * @param duration may be negative; saturates at about 146 years
     */
    public static Deadline after(LeaseClock clock, Duration duration) {
        requireNonNull(clock, "clock");
        requireNonNull(duration, "duration");
        return new Deadline(clock, clock.nanoTime() + Nanos.of(duration));
    }

    /**
     * {@return the deadline at a time on the system clock}
     *
     * @param nanoTime a value on the scale of {@link System#nanoTime()}
     */
    public static Deadline atNanoTime(long nanoTime) {
        return new Deadline(LeaseClock.system(), nanoTime);
    }

    /**
     * {@return the deadline at a time on the given clock}
     *
     * @param clock the clock
     * @param nanoTime a value on the scale of that clock's {@link LeaseClock#nanoTime()}
     */
    public static Deadline atNanoTime(LeaseClock clock, long nanoTime) {
        return new Deadline(requireNonNull(clock, "clock"), nanoTime);
    }

    /** {@return the clock that this deadline is a time on} */
    public LeaseClock clock() {
        return clock;
    }

    /** {@return what this deadline's clock will read at the deadline} */
    public long nanoTime() {
        return nanoTime;
    }

    /** {@return the time left, never negative} */
    public Duration remaining() {
        return Duration.ofNanos(Math.max(0, nanoTime - clock.nanoTime()));
    }

    /** {@return whether the clock has reached this deadline} */
    public boolean isExpired() {
        return nanoTime - clock.nanoTime() <= 0;
    }

    /**
     * Orders deadlines from earlier to later, also across a wrap of the clock.
     *
     * @throws IllegalArgumentException if the other deadline is on another clock
     */
    @Override
    public int compareTo(Deadline other) {
        Environment.requireSameClock(clock, requireNonNull(other, "other").clock, "other");
        return Long.signum(nanoTime - other.nanoTime);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Deadline that && clock == that.clock && nanoTime == that.nanoTime;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(nanoTime);
    }

    @Override
    public String toString() {
        long left = nanoTime - clock.nanoTime();
        return left > 0 ? "Deadline[in " + Messages.span(left) + "]" : "Deadline[expired]";
    }
}
