/** The drivers for virtual threads. */
@NullMarked
package dev.lease.drivers.loom;

import org.jspecify.annotations.NullMarked;
