package dev.lease.jdbc;

import static dev.lease.jdbc.Call.assertEnds;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.Ending;
import dev.lease.spi.InterruptFence;
import dev.lease.spi.Suppressions;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.util.PSQLException;

/** The ending stops a statement on the server, and nothing else about a statement changes. */
class ExecutionTest extends PostgresCase {
    static List<Method> executeMethods() {
        return Arrays.stream(PreparedStatement.class.getMethods())
                .filter(method -> method.getName().startsWith("execute"))
                .toList();
    }

    /** Readies a call of any execute method. */
    private Callable<Object> ready(Method method, String sql) throws SQLException {
        Statement target = method.getDeclaringClass() == Statement.class ? statement : connection.prepareStatement(sql);
        if (method.getName().endsWith("Batch")) {
            target.addBatch(sql);
        }
        Map<Class<?>, Object> values = Map.of(
                String.class,
                sql,
                int.class,
                Statement.RETURN_GENERATED_KEYS,
                int[].class,
                new int[0],
                String[].class,
                new String[] {"id"});
        Object[] arguments =
                Arrays.stream(method.getParameterTypes()).map(values::get).toArray();
        return () -> {
            try {
                return method.invoke(target, arguments);
            } catch (InvocationTargetException e) {
                throw (Exception) e.getCause();
            }
        };
    }

    @ParameterizedTest
    @MethodSource("executeMethods")
    void everyExecuteMethodStopsOnTheServerAndThenSendsNothing(Method method) throws Exception {
        cutOff(ready(method, slowInsert));

        assertEnds(lease, ready(method, insert(1)));

        assertEquals(0, committedRows());
        assertConnectionSurvived();
    }

    @ParameterizedTest
    @EnumSource
    void aDeadlineIsATimeoutAndInterruptsNoQuery(Call.On kind) throws Exception {
        Call<Boolean> call = Call.start(
                kind, lease.withTimeout("report", Duration.ofSeconds(5)), () -> statement.execute(slowQuery));
        postgres.awaitBlocked(table);
        clock.advance(Duration.ofSeconds(5));

        SQLException ending = assertInstanceOf(SQLTimeoutException.class, call.assertEnded());

        assertTrue(ending.getMessage().contains("\"report\" timed out"), ending.getMessage());
        postgres.awaitStopped(table);
        assertConnectionSurvived();
    }

    @Test
    void aCancelIsNoTimeoutAndKeepsTheDriversError() throws Exception {
        SQLException ending = cutOff(() -> statement.execute(slowQuery));

        assertFalse(ending instanceof SQLTimeoutException);
        assertInstanceOf(PSQLException.class, ending.getCause().getSuppressed()[0]);
    }

    /** Nurseries and blocking bridges search a stopped task's exception in this way. */
    @Test
    void theDriversErrorDoesNotCountAsAFailureOfItsOwn() throws Exception {
        SQLException ending = cutOff(() -> statement.execute(slowQuery));

        assertEquals(List.of(), Suppressions.failuresOf(ending));
        assertEquals(List.of(), Suppressions.failuresOf(ending.getCause()));
    }

    @Test
    void aProcedureCallStops() throws Exception {
        postgres.execute("create function " + table + "_f() returns int language sql as 'select 1 from pg_sleep(600)'");

        cutOff(connection.prepareCall("{call " + table + "_f()}")::execute);
    }

    @Test
    void aPreparedBatchStopsInTheMiddleAndLeavesNothing() throws Exception {
        PreparedStatement batch = connection.prepareStatement("insert into " + table + " select ? from pg_sleep(?)");
        for (int id = 0; id < 20; id++) {
            batch.setInt(1, id);
            batch.setInt(2, id < 10 ? 0 : 600);
            batch.addBatch();
        }

        cutOff(batch::executeBatch);

        assertEquals(0, committedRows());
        assertConnectionSurvived();
    }

    @Test
    void aRefusedBatchDoesNotGoOutWithTheNext() throws Exception {
        statement.addBatch(insert(1));
        lease.cancel();
        assertEnds(lease, statement::executeBatch);

        statement.addBatch(insert(2));

        assertArrayEquals(new int[] {1}, statement.executeBatch());
        assertEquals(1, committedRows());
    }

    @Test
    void aWaitForARowLockStops() throws Exception {
        postgres.execute(insert(1));
        try (Connection holder = DriverManager.getConnection(postgres.url())) {
            holder.setAutoCommit(false);
            number(holder, "select id from " + table + " for update");

            cutOff(() -> statement.executeUpdate("update " + table + " set id = 2"));
        }
        assertEquals(1, postgres.number("select id from " + table));
    }

    @Test
    void aStatementThatSwallowsOneCancelGetsAnother() throws Exception {
        cutOff(() -> statement.execute("do $$ begin /* " + table + " */"
                + " begin perform pg_sleep(600); exception when query_canceled then null; end;"
                + " perform pg_sleep(600); end $$"));
    }

    @Test
    void anInterruptibleTaskOnAPlatformThreadStillStopsItsQuery() throws Exception {
        cutOff(() -> {
            try (InterruptFence fence = InterruptFence.open(lease)) {
                return statement.execute(slowQuery);
            }
        });

        assertConnectionSurvived();
    }

    @Test
    void anInterruptibleTaskOnAVirtualThreadLosesItsConnectionButStillStopsItsQuery() throws Exception {
        cutOff(Call.start(Call.On.VIRTUAL_THREAD, lease, () -> {
            try (InterruptFence fence = InterruptFence.open(lease)) {
                return statement.execute(slowQuery);
            }
        }));
    }

    @Test
    void anInterruptThatBreaksTheConnectionBeforeTheEndLeavesNoQueryRunning() throws Exception {
        Call<Boolean> call = Call.start(Call.On.VIRTUAL_THREAD, lease, () -> statement.execute(slowQuery));
        postgres.awaitBlocked(table);

        call.thread.interrupt();

        assertEquals(
                "08006", assertInstanceOf(PSQLException.class, call.failure()).getSQLState());
        assertTrue(call.leftInterrupted());
        postgres.awaitStopped(table);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void describingAStatementStopsInItsWaitForATableLock(boolean parameters) throws Exception {
        PreparedStatement query = connection.prepareStatement("select id from " + table + " where id = ?");
        query.setInt(1, 1);
        try (Connection holder = DriverManager.getConnection(postgres.url())) {
            holder.setAutoCommit(false);
            holder.createStatement().execute("lock table " + table);

            cutOff(() -> parameters ? query.getParameterMetaData() : query.getMetaData());
        }
        assertConnectionSurvived();
    }

    @Test
    void aPoolThatIsWrappedTwiceBehavesTheSame() throws Exception {
        try (HikariDataSource outer = new HikariDataSource()) {
            connection.close();
            outer.setDataSource(leased);
            outer.setMaximumPoolSize(1);
            try (Connection twice = LeaseDataSource.of(outer).getConnection()) {
                cutOff(() -> number(twice, slowQuery));

                assertEquals(backend, number(twice, "select pg_backend_pid()"));
            }
        }
    }

    @Test
    void theLeaseIsTheOneThatIsCurrentAtEachCall() throws Exception {
        connection.close();
        connection = lease.call(leased::getConnection);
        PreparedStatement prepared = lease.call(() -> connection.prepareStatement(insert(1)));
        lease.cancel();

        assertEquals(1, (int) root.call(prepared::executeUpdate));
        assertEquals(1, (int)
                lease.detached().call(() -> connection.createStatement().executeUpdate(insert(2))));
    }

    @Test
    void anSqlErrorPassesUnchanged() {
        PSQLException error =
                assertThrows(PSQLException.class, () -> lease.call(() -> statement.execute("select 1/0")));

        assertEquals("22012", error.getSQLState());
    }

    @Test
    void theUsersOwnTimeoutIsNoEnding() throws Exception {
        statement.setQueryTimeout(1);

        PSQLException error = assertThrows(PSQLException.class, () -> lease.call(() -> statement.execute(slowQuery)));

        assertEquals(Optional.empty(), Ending.find(error));
        assertEquals(1, statement.getQueryTimeout());
        assertTrue(lease.isActive());
    }

    @Test
    void theUsersOwnCancelIsNoEnding() throws Exception {
        Call<Boolean> call = Call.start(lease, () -> statement.execute(slowQuery));
        postgres.awaitBlocked(table);

        statement.cancel();

        assertEquals(Optional.empty(), Ending.find(assertInstanceOf(PSQLException.class, call.failure())));
        assertTrue(lease.isActive());
    }
}
