package dev.lease.jdbc;

import java.lang.reflect.InvocationTargetException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Wrapper;
import java.util.List;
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
    private static final String POSTGRES_CONNECTION = "org.postgresql.PGConnection";
    private static final String H2_CONNECTION = "org.h2.jdbc.JdbcConnection";
    private static final String H2_STATEMENT = "org.h2.jdbc.JdbcStatement";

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
        Class<?> postgres = find(connection, POSTGRES_CONNECTION);
        if (postgres != null) {
            invoke(connection, postgres, "cancelQuery");
        } else if (statement != null) {
            Class<?> h2 = find(statement, H2_STATEMENT);
            if (h2 == null || !Boolean.TRUE.equals(invoke(statement, h2, "isCancelled"))) {
                statement.cancel();
            }
        }
    }

    /** Removes what cancels have left in the driver, once the call has returned and none is under way. */
    void tidy() {
        if (find(connection, H2_CONNECTION) != null) {
            try (Statement statement = connection.createStatement()) {
                statement.execute("set @lease_cancel = null"); // any setting empties the cache, and this one is a no-op
            } catch (SQLException broken) {
                // The connection's next user is told so, and has no cache to be hit by.
            }
        }
    }

    private static @Nullable Object invoke(Wrapper wrapper, Class<?> type, String method) throws SQLException {
        try {
            return type.getMethod(method).invoke(wrapper.unwrap(type));
        } catch (ReflectiveOperationException e) {
            throw new SQLException(
                    type.getName() + "." + method + " failed",
                    e instanceof InvocationTargetException ? e.getCause() : e);
        }
    }

    /** Returns the named type if it is what the wrapper holds. The driver, the pool and we may each have a loader. */
    private @Nullable Class<?> find(Wrapper wrapper, String name) {
        try {
            for (Object neighbour : List.of(connection.unwrap(Connection.class), connection, this)) {
                Class<?> type = load(name, neighbour.getClass().getClassLoader());
                if (type != null && wrapper.isWrapperFor(type)) {
                    return type;
                }
            }
            return null;
        } catch (SQLException | RuntimeException cannotUnwrap) {
            return null;
        }
    }

    private static @Nullable Class<?> load(String name, @Nullable ClassLoader loader) {
        try {
            return Class.forName(name, false, loader);
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }
}
