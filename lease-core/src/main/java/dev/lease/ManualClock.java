package dev.lease;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.errors.Reporting;
import dev.lease.internal.timer.Nanos;
import java.time.Duration;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A clock for tests, which moves only when told to. Start a tree on it with {@link Lease#background(LeaseClock)}.
 * Thread-safe.
 */
public final class ManualClock implements LeaseClock {
    /** Pending timers. Also the lock for every field. */
    private final TreeSet<Timer> timers = new TreeSet<>();

    private volatile long now;
    /** Where the clock will stand when all calls of advance have returned. */
    private long target;

    private long scheduled;

    /** Creates a clock that reads zero. */
    public ManualClock() {
        this(0);
    }

    /**
     * Creates a clock with the given reading.
     *
     * @param startNanoTime any value; the clock wraps as {@link System#nanoTime()} may
     */
    public ManualClock(long startNanoTime) {
        now = startNanoTime;
        target = startNanoTime;
    }

    @Override
    public long nanoTime() {
        return now;
    }

    /** {@inheritDoc} A task that is already due runs in the next {@link #advance}, even one by zero. */
    @Override
    public Registration schedule(long dueNanoTime, Runnable task) {
        requireNonNull(task, "task");
        synchronized (timers) {
            Timer timer = new Timer(now + Math.max(Nanos.MIN, dueNanoTime - now), scheduled++, task);
            timers.add(timer);
            return timer;
        }
    }

    /**
     * Moves the clock forward, stopping at each timer that falls due to run it on this thread. Timers run in deadline
     * order, and then in the order they were scheduled. What they throw goes to {@link LeaseErrors}.
     *
     * @param by how far to move; saturates at about 146 years
     * @throws IllegalArgumentException if it is negative
     */
    public void advance(Duration by) {
        if (requireNonNull(by, "by").isNegative()) {
            throw new IllegalArgumentException("by must not be negative: " + by);
        }
        synchronized (timers) {
            target += Nanos.of(by);
        }
        for (Timer timer = stepToNextTimer(); timer != null; timer = stepToNextTimer()) {
            Reporting.run(timer.task);
        }
    }

    /** {@return the number of timers that have neither run nor been removed} */
    public int pendingTimers() {
        synchronized (timers) {
            return timers.size();
        }
    }

    @Override
    public String toString() {
        return "ManualClock@" + Integer.toHexString(hashCode()) + "[" + now + " ns]";
    }

    private @Nullable Timer stepToNextTimer() {
        synchronized (timers) {
            if (timers.isEmpty() || timers.first().due - now > target - now) {
                now = target;
                return null;
            }
            Timer timer = timers.first();
            timer.remove();
            if (timer.due - now > 0) {
                now = timer.due;
            }
            return timer;
        }
    }

    private final class Timer implements Registration, Comparable<Timer> {
        final long due;
        final long order;
        final Runnable task;
        private boolean removed;

        Timer(long due, long order, Runnable task) {
            this.due = due;
            this.order = order;
            this.task = task;
        }

        @Override
        public boolean remove() {
            synchronized (timers) {
                if (removed) {
                    return false;
                }
                removed = true;
                return timers.remove(this);
            }
        }

        /** The clock never passes a pending timer, so moving it does not disturb this order. */
        @Override
        public int compareTo(Timer other) {
            return due == other.due ? Long.compare(order, other.order) : Long.compare(due - now, other.due - now);
        }
    }
}
