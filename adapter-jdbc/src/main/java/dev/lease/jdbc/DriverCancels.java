package dev.lease.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/**
 * Cancels what a connection is doing: by {@link Statement#cancel()}, and by a driver's own API where that falls short.
 *
 * <p>PostgreSQL's driver ignores {@code cancel()} during a cursor's fetch, and sends it only once for each execution,
 * even if that one arrived too early. Its connection has a cancel with neither gap.
 *
 * <p>H2 takes one {@code cancel()} for each execution, and can lose it to a race. It notes it on the parsed command, which
 * the session keeps for the next statement with the same SQL. An embedded session has a cancel that can be repeated and
 * withdrawn. With a server, the cache of commands is emptied afterwards.
 */
final class DriverCancels {
    private static final DriverType POSTGRES_CONNECTION = new DriverType("org.postgresql.PGConnection");
    private static final DriverType H2_CONNECTION = new DriverType("org.h2.jdbc.JdbcConnection");
    private static final String H2_EMBEDDED_SESSION = "org.h2.engine.SessionLocal";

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
        Object embedded = embeddedH2Session();
        Class<?> postgres = statement != null && ordinary ? null : POSTGRES_CONNECTION.behind(connection);
        if (embedded != null) {
            DriverType.invoke(embedded.getClass(), "cancel", embedded);
        } else if (postgres != null) {
            DriverType.invoke(postgres, "cancelQuery", connection.unwrap(postgres));
        } else if (statement != null) {
            statement.cancel();
        }
    }

    /** Removes what cancels have left in the driver, once the call has returned and none is under way. */
    void tidy() {
        try {
            Object embedded = embeddedH2Session();
            if (embedded != null) {
                DriverType.invoke(embedded.getClass(), "checkCanceled", embedded);
            } else if (H2_CONNECTION.behind(connection) != null) {
                try (Statement statement = connection.createStatement()) {
                    statement.execute("set @lease_cancel = null"); // any setting empties the cache
                }
            }
        } catch (SQLException usedUpOrBroken) {
            // checkCanceled throws as it uses a cancel up. A broken connection has no next statement to be hit.
        }
    }

    private @Nullable Object embeddedH2Session() throws SQLException {
        Class<?> h2 = H2_CONNECTION.behind(connection);
        Object session = h2 == null ? null : DriverType.invoke(h2, "getSession", connection.unwrap(h2));
        return session != null && session.getClass().getName().equals(H2_EMBEDDED_SESSION) ? session : null;
    }
}
