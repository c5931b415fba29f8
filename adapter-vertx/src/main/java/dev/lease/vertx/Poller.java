package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseClock;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import io.vertx.core.Context;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/** Notices what Vert.x either does not announce, or announces to one handler only, which is the user's to set. */
final class Poller {
    /*
     * One timer of the system clock serves all the watches, and is set only while there are some. It is not one of
     * Vert.x's, which are dropped by the undeployments and closes that it has to notice.
     *
     * Whoever turns `scheduled` on sets the timer. A round turns it off and then looks at `watches` again, so a watch
     * that is added meanwhile is not missed. Whoever takes a watch out of the set decides whether its action runs.
     *
     * The watches that belong to one event loop are asked in one task there. `asking` keeps a busy loop from being sent
     * a second.
     *
     * Any step can fail in a full heap, so both flags are turned off on every way out. If even the timer cannot be set,
     * the next watch sets it.
     */

    /** For flags that cost a lock to read. */
    static final Poller FLAGS = new Poller(Duration.ofMillis(10), false);

    /** For questions that cost a task to ask. Those that are equal are asked once in a round. */
    static final Poller PROBES = new Poller(Duration.ofMillis(250), true);

    /** With very many watches the rounds spread out, so that they take a small part of one thread. */
    private static final long REST_PER_WATCH_NANOS = 5_000;

    private static final long REST_PER_TASK_NANOS = 200_000;
    private static final long LONGEST_REST_NANOS = Duration.ofSeconds(1).toNanos();

    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean scheduled = new AtomicBoolean();
    private final long periodNanos;
    private final boolean sharesAnswers;

    private Poller(Duration period, boolean sharesAnswers) {
        this.periodNanos = period.toNanos();
        this.sharesAnswers = sharesAnswers;
    }

    /** Runs the action once, on a timer's thread, when the condition holds there. The condition must not block. */
    Registration when(BooleanSupplier condition, Runnable action) {
        return when(Origin.NOWHERE, condition, action);
    }

    /**
     * Asks the condition and runs the action at the origin, which must be the current one. The action also runs, on a
     * timer's thread, if the origin has stopped taking tasks.
     */
    Registration when(Origin origin, BooleanSupplier condition, Runnable action) {
        Watch watch = new Watch(origin, condition, action);
        watches.add(watch);
        schedule(periodNanos);
        return watch;
    }

    /** The number of watches, for tests of leaks. */
    int size() {
        return watches.size();
    }

    private void schedule(long restNanos) {
        if (!scheduled.get() && scheduled.compareAndSet(false, true)) {
            try {
                later(restNanos, this::round);
            } catch (RuntimeException | Error unset) {
                scheduled.set(false);
                throw unset;
            }
        }
    }

    private void round() {
        long rest = 0;
        try {
            rest = askAll();
        } finally {
            scheduled.set(false);
            if (!watches.isEmpty()) {
                schedule(Math.max(periodNanos, rest));
            }
        }
    }

    /** Returns how long to rest after that much work. */
    private long askAll() {
        Map<BooleanSupplier, Boolean> answers = new HashMap<>();
        Predicate<BooleanSupplier> holds =
                sharesAnswers ? condition -> answers.computeIfAbsent(condition, Poller::ask) : Poller::ask;
        Map<Object, List<Watch>> byThread = new HashMap<>();
        for (Watch watch : watches) {
            if (watch.origin.context() == null) {
                if (holds.test(watch.condition)) {
                    watch.fireLater();
                }
            } else if (!watch.asking) {
                byThread.computeIfAbsent(watch.thread, unused -> new ArrayList<>())
                        .add(watch);
            }
        }
        byThread.values().forEach(Poller::askThere);
        return Math.min(
                LONGEST_REST_NANOS, watches.size() * REST_PER_WATCH_NANOS + byThread.size() * REST_PER_TASK_NANOS);
    }

    private static void askThere(List<Watch> neighbours) {
        setAsking(neighbours, true);
        try {
            requireNonNull(neighbours.get(0).origin.context()).runOnContext(turn -> askHere(neighbours));
        } catch (RejectedExecutionException closed) {
            neighbours.forEach(Watch::fireLater);
        } catch (RuntimeException | Error unsent) {
            setAsking(neighbours, false);
            throw unsent;
        }
    }

    private static void askHere(List<Watch> neighbours) {
        try {
            for (Watch watch : neighbours) {
                if (ask(watch.condition) && watch.remove()) {
                    watch.origin.run(watch.action);
                }
            }
        } finally {
            setAsking(neighbours, false);
        }
    }

    /** Allocates nothing, not even an iterator. */
    private static void setAsking(List<Watch> neighbours, boolean asking) {
        for (int i = 0; i < neighbours.size(); i++) {
            neighbours.get(i).asking = asking;
        }
    }

    private static boolean ask(BooleanSupplier condition) {
        try {
            return condition.getAsBoolean();
        } catch (RuntimeException error) {
            LeaseErrors.report(error);
            return true;
        }
    }

    /** Runs an action on a timer's thread. */
    static void later(long nanos, Runnable action) {
        LeaseClock clock = LeaseClock.system();
        clock.schedule(clock.nanoTime() + nanos, action);
    }

    private final class Watch implements Registration {
        final Origin origin;
        final Object thread;
        final BooleanSupplier condition;
        final Runnable action;

        volatile boolean asking;

        Watch(Origin origin, BooleanSupplier condition, Runnable action) {
            this.origin = origin;
            this.thread = Context.isOnEventLoopThread() ? Thread.currentThread() : origin;
            this.condition = condition;
            this.action = action;
        }

        /** The action may run a user's listener, which must not hold up the round. */
        void fireLater() {
            if (remove()) {
                later(0, action);
            }
        }

        @Override
        public boolean remove() {
            return watches.remove(this);
        }
    }
}
