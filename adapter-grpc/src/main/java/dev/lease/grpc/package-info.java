/** Bridges between leases and grpc-java. Start at {@link dev.lease.grpc.GrpcLeases}. */
@NullMarked
package dev.lease.grpc;

import org.jspecify.annotations.NullMarked;
