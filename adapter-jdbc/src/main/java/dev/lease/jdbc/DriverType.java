package dev.lease.jdbc;

import java.lang.reflect.InvocationTargetException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A type of a driver that may be absent. Each class loader's answer is kept, since a failed search is slow. */
final class DriverType extends ClassValue<Optional<Class<?>>> {
    private final String name;

    DriverType(String name) {
        this.name = name;
    }

    /** Returns this type if it is what the connection wraps. The driver, the pool and we may each have a loader. */
    @Nullable
    Class<?> behind(Connection connection) {
        try {
            for (Object neighbour : List.of(connection.unwrap(Connection.class), connection, this)) {
                Class<?> type = get(neighbour.getClass()).orElse(null);
                if (type != null && connection.isWrapperFor(type)) {
                    return type;
                }
            }
            return null;
        } catch (SQLException | RuntimeException cannotUnwrap) {
            return null;
        }
    }

    /** Calls a method that has no parameters. */
    static @Nullable Object invoke(Class<?> type, String method, @Nullable Object target) throws SQLException {
        try {
            return type.getMethod(method).invoke(target);
        } catch (ReflectiveOperationException e) {
            throw new SQLException(
                    type.getName() + "." + method + " failed",
                    e instanceof InvocationTargetException ? e.getCause() : e);
        }
    }

    @Override
    protected Optional<Class<?>> computeValue(Class<?> neighbour) {
        try {
            return Optional.of(Class.forName(name, false, neighbour.getClassLoader()));
        } catch (ClassNotFoundException absent) {
            return Optional.empty();
        }
    }
}
