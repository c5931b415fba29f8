/**
 * Virtual threads under leases: {@link dev.lease.loom.LoomLeases} for one task, {@link dev.lease.loom.Nursery} for a
 * group.
 */
@NullMarked
package dev.lease.loom;

import org.jspecify.annotations.NullMarked;
