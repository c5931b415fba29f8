/** What diagnostics are built on: places in code, open leases, and a look into the tree. */
@NullMarked
package dev.lease.internal.trace;

import org.jspecify.annotations.NullMarked;
