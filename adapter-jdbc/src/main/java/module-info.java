/** Leases for JDBC. */
module dev.lease.jdbc {
    requires transitive dev.lease;
    requires transitive java.sql;
    requires static org.jspecify;

    exports dev.lease.jdbc;
}
