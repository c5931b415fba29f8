/** The drivers for Pekko. */
@NullMarked
package dev.lease.drivers.pekko;

import org.jspecify.annotations.NullMarked;
