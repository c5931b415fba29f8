package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.Registration;
import dev.lease.internal.timer.Nanos;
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
            if (timesItself() && node != null && node.hasDeadline) {
                LockSupport.parkNanos(lease, (timed ? Nanos.earlier(due, node.deadline) : node.deadline) - lease.now());
            } else if (timesItself() && timed) {
                LockSupport.parkNanos(lease, due - lease.now());
            } else {
                LockSupport.park(lease);
            }
            throwIfInterrupted();
        }
        return true;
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
