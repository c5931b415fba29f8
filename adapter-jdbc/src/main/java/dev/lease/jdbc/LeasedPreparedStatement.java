package dev.lease.jdbc;

import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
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

    /** The server describes the statement, and for that it waits for the locks of its tables. */
    @Override
    public ParameterMetaData getParameterMetaData() throws SQLException {
        return owner.session.execute(null, super::getParameterMetaData);
    }

    @Override
    public @Nullable ResultSetMetaData getMetaData() throws SQLException {
        return owner.session.execute(null, super::getMetaData);
    }
}
