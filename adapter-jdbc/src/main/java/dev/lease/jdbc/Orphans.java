package dev.lease.jdbc;

import dev.lease.LeaseErrors;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Stops a statement whose connection broke under it, as an interrupt breaks a virtual thread's. PostgreSQL does not
 * notice, and runs the statement to its end. JDBC cannot cancel on a closed connection, but that driver's protocol layer
 * can. It has to be reached beforehand, since a pool lets go of a broken connection before the call returns.
 */
final class Orphans {
    private static final DriverType POSTGRES = new DriverType("org.postgresql.core.BaseConnection");
    private static final Orphans UNREACHABLE = new Orphans(null, Connection.class);

    /** The first cancel may overtake the statement, and no reply is left to say so. */
    private static final List<Integer> PAUSES_MILLIS = List.of(0, 100, 500);

    private final @Nullable Connection physical;
    private final Class<?> type;

    private Orphans(@Nullable Connection physical, Class<?> type) {
        this.physical = physical;
        this.type = type;
    }

    static Orphans of(Connection connection) {
        Class<?> type = POSTGRES.behind(connection);
        try {
            return type == null ? UNREACHABLE : new Orphans((Connection) connection.unwrap(type), type);
        } catch (SQLException closed) {
            return UNREACHABLE;
        }
    }

    /** Does not wait, since a closed connection has no next statement that a cancel could hit. */
    void cancelIfBroken() {
        try {
            if (physical != null && physical.isClosed()) {
                Cancellers.SHARED.execute(this::cancel);
            }
        } catch (SQLException unknown) {
            // A cancel is safe only on a connection that is known to be closed.
        }
    }

    private void cancel() {
        try {
            Object protocol = DriverType.invoke(type, "getQueryExecutor", physical);
            Class<?> protocolType = Class.forName("org.postgresql.core.QueryExecutor", false, type.getClassLoader());
            for (int pause : PAUSES_MILLIS) {
                Thread.sleep(pause);
                DriverType.invoke(protocolType, "sendQueryCancel", protocol);
            }
        } catch (SQLException | ClassNotFoundException e) {
            LeaseErrors.report(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
