/** The drivers for JDBC. */
@NullMarked
package dev.lease.drivers.jdbc;

import org.jspecify.annotations.NullMarked;
