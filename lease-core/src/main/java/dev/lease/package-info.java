/** The lease: a cancellation signal, a deadline and values, in a tree. Start at {@link dev.lease.Lease}. */
@NullMarked
package dev.lease;

import org.jspecify.annotations.NullMarked;
