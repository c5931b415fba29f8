package dev.lease.jdbc;

import static dev.lease.jdbc.Call.assertEnding;
import static dev.lease.jdbc.Call.assertEnds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.Waits;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

class CursorTest extends PostgresCase {
    /** Opens a cursor on the server, whose third row takes ten minutes, and reads the first two. */
    private ResultSet stalledCursor() throws Exception {
        connection.setAutoCommit(false);
        statement.setFetchSize(2);
        ResultSet rows = statement.executeQuery(
                "select n, case when n > 2 then pg_sleep(600) end from generate_series(1, 5) n /* " + table + " */");
        assertTrue(lease.call(rows::next));
        assertTrue(lease.call(rows::next));
        return rows;
    }

    private ResultSet threeRows() throws SQLException {
        return connection
                .createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY)
                .executeQuery("select generate_series(1, 3)");
    }

    @Test
    void aFetchStopsOnTheServerAndTheCursorNeverLooksComplete() throws Exception {
        ResultSet rows = stalledCursor();

        cutOff(rows::next);

        connection.rollback();
        assertEnding(lease, assertThrows(SQLException.class, rows::next));
        assertEnding(lease, assertThrows(SQLException.class, rows::isAfterLast));
        assertEnding(lease, assertThrows(SQLException.class, rows::isLast));
        lease.call(() -> {
            rows.close();
            return null;
        });
        assertConnectionSurvived();
    }

    @Test
    void theFetchBehindIsLastStopsToo() throws Exception {
        cutOff(stalledCursor()::isLast);
    }

    @Test
    void theFetchOfACursorThatAColumnNamesStopsToo() throws Exception {
        connection.setAutoCommit(false);
        statement.execute("declare " + table + " cursor for select pg_sleep(600)");
        ResultSet rows = statement.executeQuery("select '" + table + "'::refcursor");
        rows.next();

        cutOff(() -> rows.getObject(1));
    }

    @Test
    void underAnEndedLeaseNoMoveIsMadeAndNoRowIsLost() throws Exception {
        ResultSet rows = threeRows();
        assertTrue(lease.call(rows::next));
        lease.cancel();

        for (Callable<?> move : List.<Callable<?>>of(
                rows::next, rows::previous, rows::first, rows::last, () -> rows.absolute(3), () -> rows.relative(1))) {
            assertEnds(lease, move);
        }

        assertEquals(1, (int) lease.call(() -> rows.getObject(1)));
        assertTrue(root.call(rows::next));
        assertEquals(2, rows.getInt(1));
    }

    @Test
    void anUpdateThroughACursorStops() throws Exception {
        postgres.execute(insert(1));
        ResultSet rows = connection
                .createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE)
                .executeQuery("select id from " + table);
        rows.next();
        rows.updateInt(1, 2);
        try (Connection holder = DriverManager.getConnection(postgres.url())) {
            holder.setAutoCommit(false);
            number(holder, "select id from " + table + " for update");

            cutOff(() -> {
                rows.updateRow();
                return null;
            });
        }
        assertEquals(1, postgres.number("select id from " + table));
    }

    @Test
    void aCursorListensOnceAndOnlyWhileItIsBeingRead() throws Exception {
        try (Registration current = lease.makeCurrent()) {
            ResultSet exhausted = threeRows();
            assertEquals(0, listeners());
            for (int row = 1; row <= 3; row++) {
                assertTrue(exhausted.next());
            }
            assertEquals(1, listeners());
            assertFalse(exhausted.next());
            assertEquals(0, listeners());

            ResultSet closed = threeRows();
            closed.next();
            closed.close();
            assertEquals(0, listeners());

            try (Statement owner = connection.createStatement()) {
                owner.executeQuery("select 1").next();
            }
            assertEquals(0, listeners());

            threeRows().next();
            connection.close();
            assertEquals(0, listeners());
        }
    }

    @Test
    void theLeaseOfAnIdleCursorDoesNotCancelAnotherStatement() throws Exception {
        ResultSet idle = threeRows();
        lease.call(idle::next);
        Call<Long> other = Call.start(
                Lease.background(), () -> number(connection, "select 1 from pg_sleep(0.2) /* " + table + " */"));
        Waits.until("the other statement runs", () -> other.isDone() || postgres.isRunning(table));

        lease.cancel();

        assertEquals(1, other.result());
    }

    private long listeners() {
        return LeaseTree.of(root).listeners();
    }
}
