/**
 * Leases for Pekko. {@link dev.lease.pekko.PekkoLeases} works with typed actors from outside, {@link
 * dev.lease.pekko.LeaseBehaviors} from inside, and {@link dev.lease.pekko.ClassicLeases} with classic ones. {@link
 * dev.lease.pekko.LeaseStreams} binds streams, and {@link dev.lease.pekko.RemoteLease} carries a lease to another node.
 * {@link dev.lease.pekko.EventSourcedLeases} and {@link dev.lease.pekko.DurableStateLeases} are for persistent actors.
 *
 * <p>None of this is related to the distributed lock that Pekko's coordination module also calls a lease. Every method
 * throws {@link java.lang.NullPointerException} for a null argument, before it starts anything.
 */
@NullMarked
package dev.lease.pekko;

import org.jspecify.annotations.NullMarked;
