/** The TCK drivers of the adapters that Lease ships, for nesting another adapter with them. */
@NullMarked
package dev.lease.drivers;

import org.jspecify.annotations.NullMarked;
