package dev.lease.examples.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.AbstractBlockingStub;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** What protoc would generate for a service with one method, from text to text. */
public final class Quotes {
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

    private static final MethodDescriptor<String, String> QUOTE = MethodDescriptor.newBuilder(TEXT, TEXT)
            .setType(MethodDescriptor.MethodType.UNARY)
            .setFullMethodName("Quotes/Quote")
            .build();

    private Quotes() {}

    public static ServerServiceDefinition service(ServerCalls.UnaryMethod<String, String> quote) {
        return ServerServiceDefinition.builder("Quotes")
                .addMethod(QUOTE, ServerCalls.asyncUnaryCall(quote))
                .build();
    }

    public static Stub newBlockingStub(Channel channel) {
        return Stub.newStub(Stub::new, channel);
    }

    public static final class Stub extends AbstractBlockingStub<Stub> {
        private Stub(Channel channel, CallOptions options) {
            super(channel, options);
        }

        @Override
        protected Stub build(Channel channel, CallOptions options) {
            return new Stub(channel, options);
        }

        public String quote(String request) {
            return ClientCalls.blockingUnaryCall(getChannel(), QUOTE, getCallOptions(), request);
        }
    }
}
