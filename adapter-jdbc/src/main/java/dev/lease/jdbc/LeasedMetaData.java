package dev.lease.jdbc;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Metadata whose queries of the catalogue run under the current lease. */
final class LeasedMetaData extends ForwardingDatabaseMetaData implements DatabaseMetaData {
    private final LeasedConnection owner;

    LeasedMetaData(DatabaseMetaData target, LeasedConnection owner) {
        super(target);
        this.owner = owner;
    }

    @Override
    ResultSet query(SqlCall<ResultSet> call) throws SQLException {
        ResultSet rows = owner.session.execute(null, call);
        return rows == null ? rows : owner.wrapCursor(rows);
    }

    @Override
    public Connection getConnection() {
        return owner;
    }
}
