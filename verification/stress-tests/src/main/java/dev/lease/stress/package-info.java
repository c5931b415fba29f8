/** Races under jcstress, run by {@link dev.lease.stress.Races}, and the {@link dev.lease.stress.Soak}. */
@NullMarked
package dev.lease.stress;

import org.jspecify.annotations.NullMarked;
