package dev.lease.drivers.grpc;

import dev.lease.Lease;
import dev.lease.grpc.GrpcLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.concurrent.Flow;

final class GrpcStreamDriver extends GrpcCallDriver {
    private final Channel plain = ProbeService.CHANNEL;

    GrpcStreamDriver() {
        super("gRPC streaming call", Shape.STREAM);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Channel channel = GrpcLeases.bind(lease, plain);
        return Launch.subscribing(subscriber -> {
            ClientCall<String, String> call = channel.newCall(ProbeService.STREAM, CallOptions.DEFAULT);
            call.start(listenerFor(subscriber), new Metadata());
            call.sendMessage(probe.id());
            call.halfClose();
            subscriber.onSubscribe(new Flow.Subscription() {
                @Override
                public void request(long count) {
                    call.request((int) Math.min(count, Integer.MAX_VALUE));
                }

                @Override
                public void cancel() {
                    call.cancel("the consumer cancelled", null);
                }
            });
        });
    }

    private static ClientCall.Listener<String> listenerFor(Flow.Subscriber<? super String> subscriber) {
        return new ClientCall.Listener<>() {
            @Override
            public void onMessage(String item) {
                subscriber.onNext(item);
            }

            @Override
            public void onClose(Status status, Metadata trailers) {
                if (status.isOk()) {
                    subscriber.onComplete();
                } else {
                    subscriber.onError(status.asRuntimeException());
                }
            }
        };
    }
}
