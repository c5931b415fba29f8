/** The drivers for RxJava. */
@NullMarked
package dev.lease.drivers.rxjava;

import org.jspecify.annotations.NullMarked;
