/** The drivers for Vert.x. */
@NullMarked
package dev.lease.drivers.vertx;

import org.jspecify.annotations.NullMarked;
