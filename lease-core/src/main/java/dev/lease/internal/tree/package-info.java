/** What a lease is made of: nodes that know of an ending, and watches and sweeps that tell of it. */
@NullMarked
package dev.lease.internal.tree;

import org.jspecify.annotations.NullMarked;
