package dev.lease.internal.tree;

import dev.lease.Registration;
import dev.lease.internal.timer.Repeatable;
import dev.lease.internal.timer.SystemClock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps the bindings that wait for a {@link Sweep} from waiting long for somebody else's code. */
final class Watchdog implements Repeatable {
    /*
     * Bindings under one ending take turns, because operators such as zip lose one of two errors that come at once. They
     * may also belong to unrelated requests, and nothing tells the two cases apart. So they take turns only while the
     * sweep moves. A timer looks at it every PERIOD_NANOS, and hands bindings to the timer's threads, one task each:
     *
     *   - those that found the ending for themselves, once the owner is parked in a listener, or after PATIENCE looks;
     *   - all, once the owner has been parked in one step for PATIENCE looks, or busy in it for STUCK looks. While
     *     consumers are being told, the looks of all steps add up, since many slow consumers do the harm of a blocked one.
     *
     * From then on nobody is kept. Looks are counted, not timed, so a pause of the whole JVM is not taken for a block.
     * The monitor guards every field.
     */

    private static final long PERIOD_NANOS = 10_000_000;
    private static final int PATIENCE = 5;
    private static final int STUCK = 100;

    private final Sweep sweep;
    private final List<Staged> kept = new ArrayList<>();
    private int firstKept;
    private List<Listener> guarded = List.of();
    private @Nullable Registration timer;
    private boolean closed;

    private long progress;
    private int looksAtStep;
    private int looksParked;
    private int looksKeeping;

    Watchdog(Sweep sweep) {
        this.sweep = sweep;
    }

    /** Watches over the staged ones among a sweep's listeners. */
    synchronized void guard(List<Listener> listeners) {
        arm();
        guarded = listeners;
    }

    /** Keeps a listener for the sweep to settle. Returns false if the caller must settle it. */
    synchronized boolean keep(Staged listener) {
        if (closed) {
            return false;
        }
        arm();
        kept.add(listener);
        return true;
    }

    synchronized boolean keepsNobody() {
        return firstKept == kept.size();
    }

    /** Forgets the listener that was last returned, and returns the next. If there is none, no more are kept. */
    synchronized @Nullable Staged nextOrClose(@Nullable Staged settled) {
        if (!keepsNobody() && kept.get(firstKept) == settled) {
            firstKept++;
        }
        if (!keepsNobody()) {
            return kept.get(firstKept);
        }
        closed = true;
        guarded = List.of();
        if (timer != null) {
            timer.remove();
        }
        return null;
    }

    private void arm() {
        if (timer == null) {
            timer = SystemClock.INSTANCE.schedule(System.nanoTime() + PERIOD_NANOS, this);
        }
    }

    @Override
    public synchronized void run() {
        timer = null;
        Thread owner = sweep.owner();
        boolean parked = isParked(owner) || (owner != null && owner.getState() == Thread.State.BLOCKED);
        long latest = sweep.progress();
        boolean still = latest == progress;
        if (sweep.isTelling()) {
            looksAtStep += still ? 1 : 0;
            looksParked += (still && parked) || isParked(owner) ? 1 : 0;
        } else {
            looksAtStep = still ? looksAtStep + 1 : 0;
            looksParked = still && parked ? looksParked + 1 : 0;
        }
        looksKeeping = keepsNobody() ? 0 : looksKeeping + 1;
        progress = latest;
        boolean stuck = looksParked >= PATIENCE || looksAtStep >= STUCK;
        if (stuck) {
            for (Listener listener : guarded) {
                release(listener.staged());
            }
            guarded = List.of();
        }
        if (stuck || looksKeeping >= PATIENCE || (looksKeeping > 0 && sweep.isTelling() && isParked(owner))) {
            closed = true;
            for (; !keepsNobody(); firstKept++) {
                release(kept.get(firstKept));
            }
        }
        if (!keepsNobody() || !guarded.isEmpty()) {
            arm();
        }
    }

    private static void release(@Nullable Staged listener) {
        if (listener != null) {
            Repeatable settle = listener::settle;
            SystemClock.INSTANCE.schedule(System.nanoTime(), settle);
        }
    }

    static boolean isParked(@Nullable Thread thread) {
        Thread.State state = thread == null ? null : thread.getState();
        return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
    }
}
