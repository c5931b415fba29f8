package dev.lease.drivers.grpc;

import dev.lease.tck.Capability;
import dev.lease.tck.Driver;

/** A call from our client interceptor to our server interceptor. */
abstract class GrpcCallDriver extends Driver {
    GrpcCallDriver(String name, Shape shape) {
        super(name, shape);
        lacks("the call crosses a socket", Capability.SAME_PROCESS);
        lacks("a call's own timeout is gRPC's deadline", Capability.TIMEOUT);
        lacks("gRPC drops what a cancelled call still sends", Capability.DISCARD, Capability.LATE_ERRORS);
    }
}
