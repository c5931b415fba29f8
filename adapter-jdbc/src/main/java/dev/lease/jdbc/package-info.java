/** Leases for JDBC. Start at {@link dev.lease.jdbc.LeaseDataSource}. */
@NullMarked
package dev.lease.jdbc;

import org.jspecify.annotations.NullMarked;
