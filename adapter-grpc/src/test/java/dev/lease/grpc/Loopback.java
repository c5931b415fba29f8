package dev.lease.grpc;

import static dev.lease.fixtures.Waits.PATIENCE_SECONDS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Plain grpc-java servers and channels on real sockets. It knows nothing of leases. After each test it shuts them down and
 * waits for their last callback, so register it after whatever collects that test's errors.
 */
final class Loopback implements AfterEachCallback {
    static final MethodDescriptor.Marshaller<String> TEXT = new MethodDescriptor.Marshaller<>() {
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

    static final MethodDescriptor<String, String> UNARY = method(MethodType.UNARY);
    static final MethodDescriptor<String, String> DOWNLOAD = method(MethodType.SERVER_STREAMING);
    static final MethodDescriptor<String, String> CHAT = method(MethodType.BIDI_STREAMING);

    UnaryOperator<NettyChannelBuilder> channelSettings = builder -> builder;

    private final List<Server> servers = new ArrayList<>();
    private final List<ManagedChannel> channels = new ArrayList<>();
    private final ExecutorService callbacks = Executors.newCachedThreadPool();

    static MethodDescriptor<String, String> method(MethodType type) {
        return MethodDescriptor.newBuilder(TEXT, TEXT)
                .setType(type)
                .setFullMethodName("test/" + type)
                .build();
    }

    ManagedChannel serve(
            MethodDescriptor<String, String> method,
            ServerCallHandler<String, String> handler,
            ServerInterceptor... interceptors)
            throws IOException {
        ServerServiceDefinition service = ServerServiceDefinition.builder("test")
                .addMethod(method, handler)
                .build();
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .executor(callbacks)
                .addService(ServerInterceptors.intercept(service, interceptors))
                .build()
                .start();
        servers.add(server);
        ManagedChannel channel = channelSettings
                .apply(NettyChannelBuilder.forAddress(
                                new InetSocketAddress(InetAddress.getLoopbackAddress(), server.getPort()))
                        .executor(callbacks))
                .usePlaintext()
                .build();
        channels.add(channel);
        return channel;
    }

    /** A graceful shutdown ends only when every stream is gone. */
    void assertStreamsAreFreed() throws InterruptedException {
        for (Server server : servers) {
            assertTrue(server.shutdown().awaitTermination(PATIENCE_SECONDS, SECONDS), "a stream is still open");
        }
    }

    void stopServers() {
        servers.forEach(Server::shutdownNow);
    }

    @Override
    public void afterEach(ExtensionContext context) throws InterruptedException {
        channels.forEach(ManagedChannel::shutdownNow);
        stopServers();
        for (Server server : servers) {
            assertTrue(server.awaitTermination(PATIENCE_SECONDS, SECONDS));
        }
        for (ManagedChannel channel : channels) {
            assertTrue(channel.awaitTermination(PATIENCE_SECONDS, SECONDS));
        }
        callbacks.shutdown();
        assertTrue(callbacks.awaitTermination(PATIENCE_SECONDS, SECONDS), "a callback is still running");
    }
}
