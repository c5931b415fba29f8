package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.Registration;
import dev.lease.internal.timer.SystemClock;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One blocking wait for a lease to end or a time to come. It parks, so it pins no carrier, and it tells a {@link
 * ForkJoinPool} that it does. On the system clock it times itself, and so is punctual whatever the timer is doing.
 */
final class Waiter implements ForkJoinPool.ManagedBlocker {
    /** How often, at most, it looks whether a grace has begun. */
    private static final long BETWEEN_LOOKS = 100_000_000;

    private final AbstractLease lease;
    private final @Nullable Node node;
    private final boolean timed;
    private final long due;

    private Waiter(AbstractLease lease, boolean timed, long due) {
        this.lease = lease;
        this.node = lease.lifetime();
        this.timed = timed;
        this.due = due;
    }

    static End untilEnd(AbstractLease lease) throws InterruptedException {
        return requireNonNull(new Waiter(lease, false, 0).await());
    }

    /** Returns the ending, or null if the time came while the lease was active. */
    static @Nullable End until(AbstractLease lease, long due) throws InterruptedException {
        return new Waiter(lease, true, due).await();
    }

    private @Nullable End await() throws InterruptedException {
        throwIfInterrupted();
        if (!isReleasable()) {
            Thread thread = Thread.currentThread();
            Listener wake = new Listener(ending -> LockSupport.unpark(thread), true);
            try (Registration onEnd = node == null ? null : wake.listenTo(node);
                    Registration onTime = timed && !timesItself()
                            ? lease.clock().schedule(due, () -> LockSupport.unpark(thread))
                            : null) {
                blockManaged();
            }
        }
        End ending = ending();
        if (ending != null && timesItself()) {
            Sweep.awaitMarks(ending);
        }
        return ending;
    }

    private void blockManaged() throws InterruptedException {
        try {
            ForkJoinPool.managedBlock(this);
        } catch (RejectedExecutionException noSpareThread) {
            block();
        }
    }

    @Override
    public boolean isReleasable() {
        return ending() != null || (timed && due - lease.now() <= 0);
    }

    @Override
    public boolean block() throws InterruptedException {
        while (!isReleasable()) {
            long nap = timesItself() ? napFrom(lease.now()) : Forewarning.NEVER;
            if (nap == Forewarning.NEVER) {
                LockSupport.park(lease);
            } else {
                LockSupport.parkNanos(lease, nap);
            }
            throwIfInterrupted();
        }
        return true;
    }

    private long napFrom(long now) {
        long nap = Math.min(timed ? due - now : Forewarning.NEVER, untilAGraceMayEnd(node, now));
        return node != null && node.hasDeadline ? Math.min(nap, node.deadline - now) : nap;
    }

    /** Nothing wakes a waiter when a grace begins. But one that has yet to begin has its whole length before it. */
    private static long untilAGraceMayEnd(@Nullable Node node, long now) {
        if (node == null) {
            return Forewarning.NEVER;
        }
        if (node instanceof Anchor anchor) {
            return Math.min(anchor.graceLeft(now), BETWEEN_LOOKS);
        }
        if (node instanceof GraceNode grace) {
            End above = requireNonNull(grace.parent).resolve();
            return above == null ? Math.max(grace.grace, BETWEEN_LOOKS) : grace.endOfGrace(above) - now;
        }
        long first = untilAGraceMayEnd(node.parent, now);
        return node instanceof LinkedNode linked ? Math.min(first, untilAGraceMayEnd(linked.other, now)) : first;
    }

    private boolean timesItself() {
        return lease.clock() == SystemClock.INSTANCE;
    }

    private @Nullable End ending() {
        return node == null ? null : node.resolve();
    }

    private static void throwIfInterrupted() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }
}
