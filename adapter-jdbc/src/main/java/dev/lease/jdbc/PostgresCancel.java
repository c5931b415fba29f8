package dev.lease.jdbc;

import java.lang.reflect.InvocationTargetException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * PostgreSQL's cancel of whatever a connection is doing. Its driver's {@code Statement.cancel()} is not enough: that
 * does nothing during a cursor's fetch, and is sent only once for each execution, even if it arrived too early.
 */
final class PostgresCancel {
    private PostgresCancel() {}

    /** Returns false, having done nothing, if the connection is another driver's. */
    static boolean send(Connection connection) throws SQLException {
        Class<?> type = driverInterface(connection);
        if (type == null) {
            return false;
        }
        try {
            type.getMethod("cancelQuery").invoke(connection.unwrap(type));
            return true;
        } catch (InvocationTargetException e) {
            throw new SQLException("PostgreSQL's driver could not cancel", e.getCause());
        } catch (ReflectiveOperationException tooOld) {
            return false;
        }
    }

    /** The driver, the pool and this library may each have a class loader of their own. */
    private static @Nullable Class<?> driverInterface(Connection connection) {
        try {
            for (Class<?> neighbour :
                    List.of(connection.unwrap(Connection.class).getClass(), connection.getClass(), Watch.class)) {
                Class<?> type = load(neighbour.getClassLoader());
                if (type != null && connection.isWrapperFor(type)) {
                    return type;
                }
            }
            return null;
        } catch (SQLException | RuntimeException cannotUnwrap) {
            return null;
        }
    }

    private static @Nullable Class<?> load(@Nullable ClassLoader loader) {
        try {
            return Class.forName("org.postgresql.PGConnection", false, loader);
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }
}
