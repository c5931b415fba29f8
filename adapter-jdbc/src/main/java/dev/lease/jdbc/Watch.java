package dev.lease.jdbc;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Follows one lease for a series of blocking calls, and cancels the call that is running when the lease ends. */
final class Watch {
    /*
     *     IDLE <--> RUNNING --> CANCELLING
     *       |                       |
     *       +-------> OVER <--------+
     *
     * The caller moves between IDLE and RUNNING. The lease's end moves on from either, and from RUNNING it hands over
     * to one of the Cancellers.
     *
     * A driver forgets a cancel that comes before its statement is under way, and gives no sign of that. So the cancel
     * is repeated for as long as the state is CANCELLING.
     *
     * A cancel that is still travelling would hit whatever the connection runs next. So each is sent under `sending`,
     * after a look at the state, and the caller takes that lock after it has set OVER and before it returns.
     */

    /** One attempt to make the running call return. */
    @FunctionalInterface
    interface Cancel {
        void send(boolean first) throws SQLException;
    }

    private enum State {
        IDLE,
        RUNNING,
        CANCELLING,
        OVER
    }

    private static final long FIRST_PAUSE_MILLIS = 10;
    private static final long LONGEST_PAUSE_MILLIS = 500;

    final Lease lease;
    private final Binding binding;
    private final AtomicReference<State> state = new AtomicReference<>(State.IDLE);
    private final ReentrantLock sending = new ReentrantLock();
    private final Condition over = sending.newCondition();

    /** Published by the move to RUNNING. */
    private Cancel cancel = first -> {};

    /** Guarded by {@code sending}. */
    private boolean sent;

    private volatile @Nullable Exception cancelFailure;

    private Watch(Lease lease) {
        this.lease = lease;
        this.binding = Binding.observing(lease, ended -> {});
    }

    static Watch open(Lease lease) {
        Watch watch = new Watch(lease);
        watch.binding.onStop(watch::stop);
        if (!watch.binding.start()) {
            watch.stop();
        }
        return watch;
    }

    /** Returns whether a call may start. If so, {@link #leave} must follow it. */
    boolean enter(Cancel cancel) {
        this.cancel = cancel;
        return state.compareAndSet(State.IDLE, State.RUNNING);
    }

    /** Reports that the call has returned, and waits until no cancel is under way. Returns whether any was sent. */
    boolean leave() {
        if (state.compareAndSet(State.RUNNING, State.IDLE)) {
            return false;
        }
        state.set(State.OVER);
        sending.lock();
        try {
            over.signal();
            return sent;
        } finally {
            sending.unlock();
        }
    }

    /** Stops following the lease. No call may be running. */
    void close() {
        binding.cancel();
    }

    /** Gives up, from any thread, the right to cancel. A call that is due a cancel still gets one, from this thread. */
    void dismiss() {
        State before = state.getAndSet(State.OVER);
        boolean due = (before == State.RUNNING || before == State.CANCELLING) && !lease.isActive();
        sending.lock();
        try {
            if (due && !sent) {
                send();
            }
        } finally {
            sending.unlock();
        }
        close();
    }

    /** Returns the exception for a call that failed once the lease had ended. It keeps what the driver said. */
    SQLException cutOff(String consequence, Exception failure) {
        Exception unsent = cancelFailure;
        return unsent == null
                ? Endings.of(lease, consequence, failure)
                : Endings.of(lease, consequence, failure, unsent);
    }

    private void stop() {
        State before =
                state.getAndUpdate(now -> now == State.IDLE || now == State.OVER ? State.OVER : State.CANCELLING);
        if (before == State.RUNNING) {
            Cancellers.SHARED.execute(this::cancelUntilOver);
        }
    }

    private void cancelUntilOver() {
        sending.lock();
        try {
            long pause = FIRST_PAUSE_MILLIS;
            while (state.get() == State.CANCELLING && send() && !over.await(pause, TimeUnit.MILLISECONDS)) {
                pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            sending.unlock();
        }
    }

    /** Returns whether another attempt could be of use. */
    private boolean send() {
        boolean first = !sent;
        sent = true;
        try {
            cancel.send(first);
            return true;
        } catch (SQLException | RuntimeException e) {
            cancelFailure = e;
            return !(e instanceof SQLFeatureNotSupportedException);
        }
    }
}
