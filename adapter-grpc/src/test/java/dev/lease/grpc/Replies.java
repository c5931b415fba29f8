package dev.lease.grpc;

import dev.lease.fixtures.Waits;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** A plain client's call, and what came back. */
final class Replies extends ClientCall.Listener<String> {
    final BlockingQueue<String> messages = new LinkedBlockingQueue<>();
    final ClientCall<String, String> call;
    private final BlockingQueue<Status> closes = new LinkedBlockingQueue<>();

    /** Starts a call, and neither sends nor asks for anything. */
    Replies(Channel channel, MethodDescriptor<String, String> method, CallOptions options, Metadata headers) {
        call = channel.newCall(method, options);
        call.start(this, headers);
    }

    static Replies ask(Channel channel, MethodDescriptor<String, String> method) {
        return ask(channel, method, CallOptions.DEFAULT);
    }

    static Replies ask(Channel channel, MethodDescriptor<String, String> method, CallOptions options) {
        return new Replies(channel, method, options, new Metadata()).ask();
    }

    static Metadata timeoutHeader(String value) {
        Metadata headers = new Metadata();
        headers.put(Metadata.Key.of("grpc-timeout", Metadata.ASCII_STRING_MARSHALLER), value);
        return headers;
    }

    Replies ask() {
        call.request(Integer.MAX_VALUE);
        call.sendMessage("question");
        call.halfClose();
        return this;
    }

    Status status() throws InterruptedException {
        return Waits.next(closes);
    }

    @Override
    public void onMessage(String message) {
        messages.add(message);
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
        closes.add(status);
    }
}
