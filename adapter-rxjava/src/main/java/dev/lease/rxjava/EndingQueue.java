package dev.lease.rxjava;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs the disposals and errors that one ending causes one at a time, whichever threads notice that ending. */
final class EndingQueue {
    /*
     * Operators such as zip and merge send an error to the global handler if it races with another error or with their
     * disposal. Branches under one lease would do that all the time: at the deadline, each one's thread wakes and sees
     * the end for itself. Taken in turn, the first error or disposal disposes of the rest, and they stay silent.
     *
     * A queue is in BUSY only while its runner, the thread that put it there, is running actions. Another thread leaves
     * its action with the runner and returns. The monitor guards `waiting` and `retired`; no action runs under it.
     *
     * An action can reach a user's error handler, which may block, even on an action that is waiting here. So each
     * waiting action also has a timer, and whoever gets there first, the runner or the timer, runs it.
     */

    private static final long PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final ConcurrentHashMap<Ending, EndingQueue> BUSY = new ConcurrentHashMap<>();

    private final Ending ending;
    private final Thread runner = Thread.currentThread();
    private final ArrayDeque<Runnable> waiting = new ArrayDeque<>(0);
    private boolean retired;

    private EndingQueue(Ending ending) {
        this.ending = ending;
    }

    /** Runs the action in its turn if the lease has ended, and otherwise at once. */
    static void execute(Lease lease, Runnable action) {
        Optional<Ending> ending = lease.ending();
        if (ending.isEmpty()) {
            action.run();
            return;
        }
        EndingQueue own = new EndingQueue(ending.get());
        EndingQueue busy = BUSY.putIfAbsent(own.ending, own);
        while (busy != null && busy.runner != own.runner) {
            if (busy.offer(action)) {
                return;
            }
            busy = BUSY.putIfAbsent(own.ending, own);
        }
        if (busy == null) {
            own.drainFrom(action);
        } else {
            action.run();
        }
    }

    private void drainFrom(Runnable first) {
        for (Runnable action = first; action != null; action = next()) {
            try {
                action.run();
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        }
    }

    private synchronized boolean offer(Runnable action) {
        if (retired) {
            return false;
        }
        LeaseClock clock = LeaseClock.system();
        Registration timer = clock.schedule(clock.nanoTime() + PATIENCE_NANOS, action);
        waiting.add(() -> {
            if (timer.remove()) {
                action.run();
            }
        });
        return true;
    }

    private synchronized @Nullable Runnable next() {
        if (waiting.isEmpty()) {
            retired = true;
            BUSY.remove(ending);
        }
        return waiting.poll();
    }
}
