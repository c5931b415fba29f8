package dev.lease.grpc;

import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;

/** Our server interceptor, except that the second which it gives a client or gRPC never runs out on a slow machine. */
record PatientInterceptor(Lease parent, DeadlinePolicy policy) implements ServerInterceptor {
    PatientInterceptor(Lease parent) {
        this(parent, DeadlinePolicy.standard());
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        return new LeasedServerCall<>(parent, policy, call, new ManualClock()).start(next, headers);
    }
}
