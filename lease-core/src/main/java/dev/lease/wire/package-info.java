/** Carries a deadline between processes, as the time remaining, in the headers of any transport. */
@NullMarked
package dev.lease.wire;

import org.jspecify.annotations.NullMarked;
