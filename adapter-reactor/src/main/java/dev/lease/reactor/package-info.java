/** Leases for Project Reactor. Start at {@link dev.lease.reactor.ReactorLeases}. */
@NullMarked
package dev.lease.reactor;

import org.jspecify.annotations.NullMarked;
