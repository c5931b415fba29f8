/** The drivers for bridges that are written straight on the SPI. */
@NullMarked
package dev.lease.drivers.reference;

import org.jspecify.annotations.NullMarked;
