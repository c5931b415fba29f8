package dev.lease.jdbc;

import java.sql.SQLException;

/** A call into the driver that has no result. */
@FunctionalInterface
interface SqlAction {
    void run() throws SQLException;
}
