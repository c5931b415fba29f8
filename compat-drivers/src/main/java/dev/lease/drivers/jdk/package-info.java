/** The drivers for the JDK's bridges. */
@NullMarked
package dev.lease.drivers.jdk;

import org.jspecify.annotations.NullMarked;
