package dev.lease.jdbc;

import static dev.lease.jdbc.Call.assertEnding;
import static dev.lease.jdbc.Call.assertEnds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Registration;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Savepoint;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each test begins in a transaction that has inserted one row. */
class TransactionTest extends PostgresCase {
    @BeforeEach
    void begin() throws SQLException {
        connection.setAutoCommit(false);
        statement.execute(insert(1));
    }

    private void cutOffAStatement() throws Exception {
        cutOff(() -> statement.execute(slowQuery));
    }

    private SQLException assertCommitFails() {
        return assertEnding(lease, assertThrows(SQLException.class, connection::commit));
    }

    @Test
    void aCommitUnderAnActiveLeaseCommits() throws Exception {
        try (Registration current = lease.makeCurrent()) {
            connection.commit();
        }
        assertEquals(1, committedRows());
    }

    @Test
    void cleanUpWorksUnderTheEndedLease() throws Exception {
        Savepoint savepoint = connection.setSavepoint();
        cutOffAStatement();

        try (Registration current = lease.makeCurrent()) {
            connection.rollback(savepoint);
            connection.releaseSavepoint(savepoint);
            connection.rollback();
            connection.setAutoCommit(true);
            statement.close();
            connection.close();
        }

        assertEquals(0, committedRows());
        assertConnectionSurvived();
    }

    @Test
    void aCommitUnderAnEndedLeaseRollsBackSoThatNoLaterCallCommits() throws Exception {
        lease.cancel();

        try (Registration current = lease.makeCurrent()) {
            assertCommitFails();
            connection.setAutoCommit(true);
        }

        assertEquals(0, committedRows());
    }

    @Test
    void aCommitAfterACutOffStatementFailsUnderAnyLeaseAndTheNextTransactionWorks() throws Exception {
        cutOffAStatement();

        SQLException refusal = assertCommitFails();

        assertTrue(refusal.getMessage().startsWith("The transaction was rolled back"), refusal.getMessage());
        statement.execute(insert(2));
        connection.commit();
        assertEquals(2, postgres.number("select sum(id) from " + table));
    }

    @Test
    void aCommitAfterACutOffFetchFails() throws Exception {
        statement.setFetchSize(1);
        var rows = statement.executeQuery(
                "select case when n > 1 then pg_sleep(600) end from generate_series(1, 2) n /* " + table + " */");
        rows.next();
        cutOff(rows::next);

        assertCommitFails();
    }

    @Test
    void aRollbackToAnEarlierSavepointSavesTheTransaction() throws Exception {
        Savepoint savepoint = connection.setSavepoint();
        cutOffAStatement();

        connection.rollback(savepoint);
        connection.commit();

        assertEquals(1, committedRows());
    }

    @Test
    void aStatementThatWasNeverSentDoesNotCostTheTransaction() throws Exception {
        lease.cancel();
        assertEnds(lease, () -> statement.execute(insert(2)));

        connection.commit();

        assertEquals(1, committedRows());
    }

    @Test
    void restoringAutoCommitDoesNotCommitHalfTheWork() throws Exception {
        lease.cancel();
        assertEnds(lease, () -> statement.execute(insert(2)));

        connection.setAutoCommit(true);

        assertEquals(0, committedRows());
    }

    @Test
    void restoringAutoCommitStillCommitsWholeWork() throws Exception {
        lease.cancel();

        try (Registration current = lease.makeCurrent()) {
            connection.setAutoCommit(true);
        }

        assertEquals(1, committedRows());
    }

    @Test
    void aStatementThatWasCutOffInAutoCommitModeDoesNotAffectTheNextTransaction() throws Exception {
        connection.setAutoCommit(true);
        cutOffAStatement();

        connection.setAutoCommit(false);
        statement.execute(insert(2));
        connection.commit();

        assertEquals(2, committedRows());
    }

    @Test
    void aCommitThatHasBeenSentReportsItsOwnOutcome() throws Exception {
        postgres.execute("create table " + table + "_late (id int unique deferrable initially deferred)");
        try (Connection rival = DriverManager.getConnection(postgres.url())) {
            rival.setAutoCommit(false);
            rival.createStatement().execute("insert into " + table + "_late values (1)");
            statement.execute("insert into " + table + "_late values (1)");
            Call<Boolean> commit = Call.start(lease, () -> {
                connection.commit();
                return true;
            });
            postgres.awaitBlocked("COMMIT");

            lease.cancel();
            rival.rollback();

            assertTrue(commit.result());
        }
        assertEquals(1, committedRows());
    }
}
