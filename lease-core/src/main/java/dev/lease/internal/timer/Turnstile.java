package dev.lease.internal.timer;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * Keeps threads from queueing on this object's monitor. Since Java 24 a virtual thread that queues gives up its carrier,
 * and the monitor then wakes nobody else until that thread has run. If all carriers are busy with work that only a deadline
 * will stop, a timer thread in the same queue would wait for ever. So a thread passes this, which has no queue, first.
 *
 * <p>It is still the monitor that excludes, because the JVM releases that even where a full heap makes it skip a {@code
 * finally} block. So a turnstile that stays taken for long is passed all the same, and is free again afterwards.
 */
public class Turnstile {
    private static final int SPINS = 100;
    private static final int FEWEST_TRIES = 200;
    private static final long LONGEST_SPIN_NANOS = 50_000;
    private static final long PATIENCE_NANOS = 200_000_000;

    private static final AtomicIntegerFieldUpdater<Turnstile> TAKEN =
            AtomicIntegerFieldUpdater.newUpdater(Turnstile.class, "taken");

    /** Set it to zero after leaving the monitor. Unlike {@link #leave}, that cannot overflow the stack. */
    volatile int taken;

    Turnstile() {}

    final void enter() {
        if (!TAKEN.compareAndSet(this, 0, 1)) {
            awaitTurn();
        }
    }

    /** Saves the fence of a volatile write. */
    final void leave() {
        TAKEN.lazySet(this, 0);
    }

    /**
     * Time alone is no sign of a lost turn: a virtual thread may have spent all of it waiting for a carrier. A framework's
     * own kind of thread may be an event loop, which BlockHound forbids to yield. That one soon goes on to the monitor,
     * where a platform thread does no harm by queueing.
     */
    @SuppressWarnings("ThreadPriorityCheck") // parking would use up a permit that the caller may be counting on
    private void awaitTurn() {
        long start = System.nanoTime();
        boolean mayYield = Thread.currentThread().getClass().getClassLoader() == null;
        for (int tries = 0; taken != 0 || !TAKEN.compareAndSet(this, 0, 1); tries++) {
            long waited = System.nanoTime() - start;
            if (mayYield ? waited > PATIENCE_NANOS && tries > FEWEST_TRIES : waited > LONGEST_SPIN_NANOS) {
                return;
            }
            if (mayYield && tries > SPINS) {
                Thread.yield();
            }
        }
    }
}
