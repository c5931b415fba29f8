/** The test kit that holds every adapter to the rules of the specification. */
@NullMarked
package dev.lease.tck;

import org.jspecify.annotations.NullMarked;
