/** The drivers for Reactor. */
@NullMarked
package dev.lease.drivers.reactor;

import org.jspecify.annotations.NullMarked;
