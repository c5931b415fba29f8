package dev.lease.drivers.grpc;

import dev.lease.Lease;
import dev.lease.grpc.GrpcLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import io.grpc.Context;

final class GrpcToContextDriver extends Driver {
    GrpcToContextDriver() {
        super("gRPC toContext", Shape.RESOURCE);
        lacks("it only converts the caller's lease", Capability.COLD_START, Capability.CHILD_LEASE, Capability.TIMEOUT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            Context.CancellableContext context = GrpcLeases.toContext(lease, Context.ROOT);
            Work work = probe.begin(lease);
            context.addListener(cancelled -> work.stop(), Runnable::run);
            return context::close;
        };
    }
}
