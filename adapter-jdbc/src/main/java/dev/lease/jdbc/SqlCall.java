package dev.lease.jdbc;

import java.sql.SQLException;

/** A call into the driver or the pool. */
@FunctionalInterface
interface SqlCall<T> {
    T call() throws SQLException;
}
