package dev.lease.drivers.grpc;

import dev.lease.Lease;
import dev.lease.grpc.GrpcLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import io.grpc.Context;
import io.grpc.Status;

final class GrpcFromContextDriver extends Driver {
    GrpcFromContextDriver() {
        super("gRPC fromContext", Shape.RESOURCE);
        lacks("it only converts a context", Capability.COLD_START, Capability.TIMEOUT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            Context.CancellableContext context = Context.ROOT.withCancellation();
            Lease child = GrpcLeases.fromContext(lease, context);
            Work work = probe.begin(child);
            child.onEnd(ending -> work.stop());
            return () -> context.cancel(Status.CANCELLED.asException());
        };
    }
}
