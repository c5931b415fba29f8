package dev.lease.jdbc;

import java.sql.CallableStatement;
import java.sql.SQLException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A call of a procedure, whose parameters may hand out cursors. */
final class LeasedCallableStatement extends ForwardingCallableStatement implements CallableStatement {
    LeasedCallableStatement(CallableStatement target, LeasedConnection owner) {
        super(target, owner);
    }

    @Override
    public @Nullable Object getObject(int index) throws SQLException {
        return owner.wrapIfCursor(super.getObject(index), Object.class);
    }

    @Override
    public @Nullable Object getObject(int index, Map<String, Class<?>> types) throws SQLException {
        return owner.wrapIfCursor(super.getObject(index, types), Object.class);
    }

    @Override
    public <T> @Nullable T getObject(int index, Class<T> type) throws SQLException {
        return owner.wrapIfCursor(super.getObject(index, type), type);
    }

    @Override
    public @Nullable Object getObject(String name) throws SQLException {
        return owner.wrapIfCursor(super.getObject(name), Object.class);
    }

    @Override
    public @Nullable Object getObject(String name, Map<String, Class<?>> types) throws SQLException {
        return owner.wrapIfCursor(super.getObject(name, types), Object.class);
    }

    @Override
    public <T> @Nullable T getObject(String name, Class<T> type) throws SQLException {
        return owner.wrapIfCursor(super.getObject(name, type), type);
    }
}
