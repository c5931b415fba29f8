package dev.lease.grpc;

import static dev.lease.fixtures.Waits.next;

import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.UnaryOperator;

/** An interceptor of somebody else's, which notes how a call ends. */
final class Recorder implements ServerInterceptor {
    final List<String> events = new CopyOnWriteArrayList<>();
    final BlockingQueue<Close> closes = new LinkedBlockingQueue<>();
    private final BlockingQueue<Boolean> ends = new LinkedBlockingQueue<>();

    record Close(Status status, Context context, boolean cancelled) {}

    List<String> eventsAtTheEnd() throws InterruptedException {
        next(ends);
        return List.copyOf(events);
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> handler) {
        ServerCall<Q, R> recorded = new SimpleForwardingServerCall<>(call) {
            @Override
            public void close(Status status, Metadata trailers) {
                events.add("close " + status.getCode());
                closes.add(
                        new Close(status, Context.current(), Context.current().isCancelled()));
                super.close(status, trailers);
            }
        };
        return new SimpleForwardingServerCallListener<>(handler.startCall(recorded, headers)) {
            @Override
            public void onCancel() {
                events.add("onCancel");
                super.onCancel();
                ends.add(true);
            }

            @Override
            public void onComplete() {
                events.add("onComplete");
                super.onComplete();
                ends.add(true);
            }
        };
    }

    /** An interceptor that runs the rest of the call in a context of its own. */
    static ServerInterceptor deriving(UnaryOperator<Context> derivation) {
        return new ServerInterceptor() {
            @Override
            public <Q, R> ServerCall.Listener<Q> interceptCall(
                    ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> handler) {
                return Contexts.interceptCall(derivation.apply(Context.current()), call, headers, handler);
            }
        };
    }
}
