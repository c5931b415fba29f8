package dev.lease.jdbc;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.sql.Wrapper;

/** What all our wrappers share: the way to the object that they wrap. */
abstract class Wrapping implements Wrapper {
    private final Wrapper target;

    Wrapping(Wrapper target) {
        this.target = target;
    }

    static <T> T unwrap(Wrapper wrapper, Wrapper target, Class<T> type) throws SQLException {
        if (requireNonNull(type, "type").isInstance(wrapper)) {
            return type.cast(wrapper);
        }
        return type.isInstance(target) ? type.cast(target) : target.unwrap(type);
    }

    static boolean isWrapperFor(Wrapper wrapper, Wrapper target, Class<?> type) throws SQLException {
        return requireNonNull(type, "type").isInstance(wrapper) || type.isInstance(target) || target.isWrapperFor(type);
    }

    final boolean wraps(Wrapper candidate) {
        return target == candidate;
    }

    @Override
    public final <T> T unwrap(Class<T> type) throws SQLException {
        return unwrap(this, target, type);
    }

    @Override
    public final boolean isWrapperFor(Class<?> type) throws SQLException {
        return isWrapperFor(this, target, type);
    }

    /** The driver's own text, since logging libraries read a statement's SQL from it. */
    @Override
    public final String toString() {
        return target.toString();
    }
}
