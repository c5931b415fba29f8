package dev.lease.jdbc;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** A prepared statement whose executions run under the current lease. */
class LeasedPreparedStatement extends ForwardingPreparedStatement implements PreparedStatement {
    LeasedPreparedStatement(PreparedStatement target, LeasedConnection owner) {
        super(target, owner);
    }

    @Override
    public @Nullable ResultSet executeQuery() throws SQLException {
        return query(super::executeQuery);
    }

    @Override
    public boolean execute() throws SQLException {
        return writeOrQuery(super::execute);
    }

    @Override
    public int executeUpdate() throws SQLException {
        return write(super::executeUpdate);
    }

    @Override
    public long executeLargeUpdate() throws SQLException {
        return write(super::executeLargeUpdate);
    }
}
