/** Runs tasks at times. It knows nothing of leases. */
@NullMarked
package dev.lease.internal.timer;

import org.jspecify.annotations.NullMarked;
