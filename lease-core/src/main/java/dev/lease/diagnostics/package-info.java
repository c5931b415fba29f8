/** Finds out who ended a lease, who is listening to it, and who forgot to close it. */
@NullMarked
package dev.lease.diagnostics;

import org.jspecify.annotations.NullMarked;
