package dev.lease.drivers.grpc;

import dev.lease.Lease;
import dev.lease.grpc.GrpcLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptors;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;

final class GrpcUnaryDriver extends GrpcCallDriver {
    private final Channel channel = ClientInterceptors.intercept(ProbeService.CHANNEL, GrpcLeases.clientInterceptor());

    GrpcUnaryDriver() {
        super("gRPC unary call", Shape.RESULT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        CallOptions options = CallOptions.DEFAULT.withOption(GrpcLeases.LEASE, lease);
        return receiver -> {
            ClientCall<String, String> call = channel.newCall(ProbeService.RESULT, options);
            ClientCalls.asyncUnaryCall(call, probe.id(), new StreamObserver<>() {
                private String response;

                @Override
                public void onNext(String value) {
                    response = value;
                }

                @Override
                public void onError(Throwable error) {
                    receiver.onError(error);
                }

                @Override
                public void onCompleted() {
                    receiver.onValue(response);
                }
            });
            return () -> call.cancel("the consumer cancelled", null);
        };
    }
}
