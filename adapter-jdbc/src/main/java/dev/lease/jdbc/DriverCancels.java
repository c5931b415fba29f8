package dev.lease.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Wrapper;
import org.jspecify.annotations.Nullable;

/**
 * Cancels what a connection is doing: by {@link Statement#cancel()}, and by a driver's own API where that falls short.
 *
 * <p>PostgreSQL's driver ignores {@code cancel()} during a cursor's fetch, and sends it only once for each execution,
 * even if that one arrived too early. Its connection has a cancel with neither gap.
 *
 * <p>H2 notes a cancel on the parsed command, which the session keeps for the next statement with the same SQL. A note
 * that this execution does not use up would stop that one. So none is left twice, and the cache is emptied afterwards.
 */
final class DriverCancels {
    private static final DriverType POSTGRES_CONNECTION = new DriverType("org.postgresql.PGConnection");
    private static final DriverType H2_CONNECTION = new DriverType("org.h2.jdbc.JdbcConnection");
    private static final DriverType H2_STATEMENT = new DriverType("org.h2.jdbc.JdbcStatement");

    private final Connection connection;

    DriverCancels(Connection connection) {
        this.connection = connection;
    }

    /**
     * Makes one attempt, from any thread.
     *
     * @param statement what is running, or null if the driver uses a statement of its own
     * @param ordinary whether this is the first attempt on an execution, which every driver's {@code cancel()} serves
     */
    void send(@Nullable Statement statement, boolean ordinary) throws SQLException {
        if (statement != null && ordinary) {
            statement.cancel();
            return;
        }
        Class<?> postgres = POSTGRES_CONNECTION.behind(connection, connection);
        if (postgres != null) {
            invoke(connection, postgres, "cancelQuery");
        } else if (statement != null) {
            Class<?> h2 = H2_STATEMENT.behind(statement, connection);
            if (h2 == null || !Boolean.TRUE.equals(invoke(statement, h2, "isCancelled"))) {
                statement.cancel();
            }
        }
    }

    /** Removes what cancels have left in the driver, once the call has returned and none is under way. */
    void tidy() {
        if (H2_CONNECTION.behind(connection, connection) != null) {
            try (Statement statement = connection.createStatement()) {
                statement.execute("set @lease_cancel = null"); // any setting empties the cache, and this one is a no-op
            } catch (SQLException broken) {
                // The connection's next user is told so, and has no cache to be hit by.
            }
        }
    }

    private static @Nullable Object invoke(Wrapper wrapper, Class<?> type, String method) throws SQLException {
        return DriverType.invoke(type, method, wrapper.unwrap(type));
    }
}
