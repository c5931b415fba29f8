package dev.lease.jdbc;

import dev.lease.Lease;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/** What endings have done to a connection's open transaction, and so whether it may be committed. */
final class Transaction {
    /*
     * A cancelled statement may take the transaction with it, and PostgreSQL then answers a commit with a rollback and
     * no error. JDBC cannot ask whether that has happened, so such a transaction counts as lost with every database.
     *
     * The marks are also made in auto-commit mode, where they mean nothing, and are wiped when the mode changes.
     * All methods but markIncomplete() are called in the session's turn.
     */

    private final Connection target;

    /** The lease whose end cut a statement off. */
    private @Nullable Lease lostTo;

    /** Whether any call has failed with an ending, be it only a refusal. */
    private volatile boolean incomplete;

    /** The savepoints that were set after a mark, which a rollback to them must keep; true if after the loss. */
    private @Nullable IdentityHashMap<Savepoint, Boolean> lateSavepoints;

    Transaction(Connection target) {
        this.target = target;
    }

    void markIncomplete() {
        incomplete = true;
    }

    void markLost(Lease ended) {
        incomplete = true;
        if (lostTo == null) {
            lostTo = ended;
        }
    }

    /** A refusal rolls back, since frameworks follow a failed commit with {@code setAutoCommit(true)}, which commits. */
    void commit() throws SQLException {
        Lease lease = lostTo == null ? Lease.current() : lostTo;
        if (lease.isActive() || target.getAutoCommit()) {
            target.commit();
            wipe();
            return;
        }
        SQLException refusal = Endings.of(
                lease,
                lostTo == null
                        ? "The transaction was rolled back, not committed"
                        : "The transaction was rolled back, because one of its statements had been cut off");
        markLost(lease); // in case the rollback fails
        try {
            rollback();
        } catch (SQLException failure) {
            refusal.addSuppressed(failure);
        }
        throw refusal;
    }

    void rollback() throws SQLException {
        target.rollback();
        wipe();
    }

    Savepoint note(Savepoint savepoint) {
        if (incomplete) {
            if (lateSavepoints == null) {
                lateSavepoints = new IdentityHashMap<>();
            }
            lateSavepoints.put(savepoint, lostTo != null);
        }
        return savepoint;
    }

    void rollback(Savepoint savepoint) throws SQLException {
        target.rollback(savepoint);
        Boolean afterLoss = lateSavepoints == null ? null : lateSavepoints.get(savepoint);
        if (afterLoss == null) {
            wipe();
        } else if (!afterLoss) {
            lostTo = null;
        }
    }

    /** Switching auto-commit on commits. It is clean-up, so it never refuses, but it does not commit half the work. */
    void setAutoCommit(boolean on) throws SQLException {
        if (incomplete && target.getAutoCommit() != on) {
            if (on) {
                target.rollback();
            }
            wipe();
        }
        target.setAutoCommit(on);
    }

    private void wipe() {
        lostTo = null;
        incomplete = false;
        lateSavepoints = null;
    }
}
