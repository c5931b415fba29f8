/** The drivers for gRPC. */
@NullMarked
package dev.lease.drivers.grpc;

import org.jspecify.annotations.NullMarked;
