package dev.lease.jdbc;

import dev.lease.Lease;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Runs the blocking calls of one borrowed connection, each under the lease that is current for it. */
final class Session {
    /*
     * A cancel is addressed to a connection, whatever JDBC suggests. Threads that share one therefore take turns here,
     * as they would inside the driver, and only the holder of `turn` is ever cancelled.
     *
     * The turn also guards `watch`. A cursor leaves its watch in place from row to row, since a listener and a timer
     * for each row would cost more than the row. Any other call, and the cursor's end or close, takes it away.
     *
     * close() does not wait for the turn, as it may be meant to break a call. It sets `closed` and then reads `watch`,
     * and a call sets `watch` and then reads `closed`. So no cancel follows the connection into the pool.
     */

    private static final String REFUSED = "Nothing was sent to the database";
    private static final String CUT_OFF = "The statement was cut off";
    private static final long TURN_POLL_MILLIS = 10;

    final Transaction transaction;
    private final Connection target;
    private final DriverCancels cancels;
    private final ReentrantLock turn = new ReentrantLock();
    private volatile @Nullable Watch watch;
    private volatile boolean closed;

    /** Guarded by the turn. It is looked up for the first call under a lease, so that other calls do not pay. */
    private @Nullable Orphans orphans;

    Session(Connection target) {
        this.target = target;
        this.cancels = new DriverCancels(target);
        this.transaction = new Transaction(target);
    }

    /** Refuses a call whose lease has ended. */
    void admit(Lease lease) throws SQLException {
        if (!lease.isActive()) {
            throw refusal(lease);
        }
    }

    /** Withholds rows that came after the lease had ended: some databases answer a cancel with part of a result. */
    void admitRows(Lease lease) throws SQLException {
        if (!lease.isActive()) {
            transaction.markIncomplete();
            throw Endings.of(lease, CUT_OFF);
        }
    }

    /** Executes a statement, or else something that JDBC offers no way to cancel. A success is returned even if late. */
    <T> T execute(@Nullable Statement statement, SqlCall<T> call) throws SQLException {
        Lease lease = Lease.current();
        if (lease == Lease.background()) {
            return inTurn(call);
        }
        admit(lease);
        try {
            return run(lease, first -> cancels.send(statement, first), call);
        } finally {
            rest();
        }
    }

    /** Works on a cursor under an {@linkplain #admit admitted} lease, and goes on following it until {@link #rest}. */
    <T> T fetch(Lease lease, @Nullable Statement statement, SqlCall<T> call) throws SQLException {
        return run(lease, first -> cancels.send(statement, false), call);
    }

    /** Makes a call that no lease may stop, and that no other call's cancel may hit. */
    <T> T inTurn(SqlCall<T> call) throws SQLException {
        rest();
        turn.lock();
        try {
            return call.call();
        } finally {
            turn.unlock();
        }
    }

    /** Stops following a cursor's lease, unless a call is running. */
    void rest() {
        if (watch != null && turn.tryLock()) {
            try {
                Watch idle = watch;
                if (idle != null && turn.getHoldCount() == 1) {
                    watch = null;
                    idle.close();
                }
            } finally {
                turn.unlock();
            }
        }
    }

    /** Returns once no cancel is under way and none can follow. */
    void close() {
        closed = true;
        Watch last = watch;
        if (last != null) {
            last.dismiss();
        }
    }

    private <T> T run(Lease lease, Watch.Cancel cancel, SqlCall<T> call) throws SQLException {
        takeTurn(lease);
        try {
            if (turn.getHoldCount() > 1) {
                return call.call(); // a callback from the driver, within a call that is being watched
            }
            if (orphans == null) {
                orphans = Orphans.of(target);
            }
            Watch watching = follow(lease);
            if (!watching.enter(cancel)) {
                admit(lease);
                return call.call(); // the connection is closed, and the driver says so
            }
            try {
                return call.call();
            } catch (SQLException | RuntimeException failure) {
                boolean ended = !lease.isActive();
                if (ended || Thread.currentThread().isInterrupted()) {
                    orphans.cancelIfBroken();
                }
                if (!ended) {
                    throw failure;
                }
                transaction.markLost(lease);
                throw watching.cutOff(CUT_OFF, failure);
            } finally {
                if (watching.leave() && !closed) {
                    cancels.tidy();
                }
            }
        } finally {
            turn.unlock();
        }
    }

    private Watch follow(Lease lease) {
        Watch previous = watch;
        if (previous != null && previous.lease == lease) {
            return previous;
        }
        if (previous != null) {
            previous.close();
        }
        Watch next = Watch.open(lease);
        watch = next;
        if (closed) {
            next.close();
        }
        return next;
    }

    private void takeTurn(Lease lease) throws SQLException {
        boolean interrupted = false;
        try {
            for (boolean taken = turn.tryLock(); !taken; ) {
                try {
                    taken = turn.tryLock(TURN_POLL_MILLIS, TimeUnit.MILLISECONDS);
                } catch (InterruptedException e) {
                    interrupted = true;
                }
                if (!lease.isActive()) {
                    if (taken) {
                        turn.unlock();
                    }
                    throw refusal(lease);
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private SQLException refusal(Lease ended) {
        transaction.markIncomplete();
        return Endings.of(ended, REFUSED);
    }
}
