package dev.lease.drivers.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lease.Lease;
import dev.lease.grpc.GrpcLeases;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.Flow;

/** A server on a loopback socket that runs the probe named in each request. Its threads are daemons. */
final class ProbeService {
    private static final MethodDescriptor.Marshaller<String> TEXT = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(String value) {
            return new ByteArrayInputStream(value.getBytes(UTF_8));
        }

        @Override
        public String parse(InputStream stream) {
            try {
                return new String(stream.readAllBytes(), UTF_8);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    };

    static final MethodDescriptor<String, String> RESULT = method(MethodType.UNARY);
    static final MethodDescriptor<String, String> STREAM = method(MethodType.SERVER_STREAMING);

    /** A channel with no interceptor. */
    static final Channel CHANNEL = start();

    private ProbeService() {}

    private static MethodDescriptor<String, String> method(MethodType type) {
        return MethodDescriptor.newBuilder(TEXT, TEXT)
                .setType(type)
                .setFullMethodName("probe/" + type)
                .build();
    }

    private static Channel start() {
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .addService(ServerServiceDefinition.builder("probe")
                        .addMethod(RESULT, ServerCalls.asyncUnaryCall(ProbeService::result))
                        .addMethod(STREAM, ServerCalls.asyncServerStreamingCall(ProbeService::stream))
                        .build())
                .intercept(GrpcLeases.serverInterceptor(Lease.background()))
                .build();
        try {
            server.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return NettyChannelBuilder.forAddress(server.getListenSockets().get(0))
                .usePlaintext()
                .build();
    }

    private static void result(String probe, StreamObserver<String> responses) {
        Work work = Probe.withId(probe).begin(Lease.current());
        ((ServerCallStreamObserver<String>) responses).setOnCancelHandler(work::stop);
        work.reportTo(
                value -> {
                    responses.onNext(value);
                    responses.onCompleted();
                },
                responses::onError);
    }

    private static void stream(String probe, StreamObserver<String> responses) {
        Probe.withId(probe).publisher(Lease.current()).subscribe(new Flow.Subscriber<>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                ((ServerCallStreamObserver<String>) responses).setOnCancelHandler(subscription::cancel);
                subscription.request(Long.MAX_VALUE);
            }

            @Override
            public void onNext(String item) {
                responses.onNext(item);
            }

            @Override
            public void onError(Throwable error) {
                responses.onError(error);
            }

            @Override
            public void onComplete() {
                responses.onCompleted();
            }
        });
    }
}
