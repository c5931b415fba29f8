/** Leases for RxJava 3. Start at {@link dev.lease.rxjava.RxLeases}. */
@NullMarked
package dev.lease.rxjava;

import org.jspecify.annotations.NullMarked;
