package dev.lease.grpc;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.SignalGate;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.Context;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;

/** An incoming call, as its handler sees it, with the lease that it owns. */
final class LeasedServerCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
    /*
     * The binding decides who ends the call: the handler, or the lease. A client's cancel reaches the lease through
     * gRPC's context, because onCancel() waits behind a handler that is still running.
     *
     * A ServerCall is not thread-safe, and throws if used after close(), but a lease ends on any thread. So whatever
     * the handler sends passes through the gate, whose terminal signal hands the call to the closer. gRPC counts that
     * close as a completion; the handler is told of a cancellation.
     */

    private final SignalGate gate = new SignalGate();
    private final Lease parent;
    private final StreamCloser closer;
    private final Binding binding;
    private final Context context;

    /** Once a signal has been dropped, the later ones would make no sense to gRPC. */
    private volatile boolean dropping;

    /** @param networkClock times the waits for the client and for gRPC, once the lease has ended */
    LeasedServerCall(Lease parent, DeadlinePolicy policy, ServerCall<Q, R> call, LeaseClock networkClock) {
        super(call);
        this.parent = parent;
        Context outer = Context.current();
        closer = new StreamCloser(call, outer, networkClock);
        closer.listenToContext();
        IncomingCall incoming =
                new IncomingCall(parent, call.getMethodDescriptor().getFullMethodName(), outer, policy);
        binding = Binding.owning(incoming.lease, ended -> gate.terminate(() -> closer.cutOff(Statuses.of(ended))));
        context = incoming.context;
    }

    Listener<Q> start(ServerCallHandler<Q, R> handler, Metadata headers) {
        Requests requests = new Requests();
        try {
            if (binding.start()) {
                runHandler(() -> requests.listener = handler.startCall(this, headers));
            }
        } catch (RuntimeException | Error failure) {
            closer.streamGone(); // there will be no listener to say so
            throw failure;
        }
        return requests;
    }

    @Override
    public void sendHeaders(Metadata headers) {
        send(() -> super.sendHeaders(headers));
    }

    @Override
    public void sendMessage(R message) {
        send(() -> {
            closer.noteMessage();
            super.sendMessage(message);
        });
    }

    @Override
    public void close(Status status, Metadata trailers) {
        if (binding.finish() || !binding.isStopped()) {
            closeFinished(Statuses.forClient(status), trailers);
        } else {
            Statuses.reportIfUnrelated(status, binding.lease());
            sendLate(() -> super.close(Statuses.forClient(status), trailers));
        }
    }

    @Override
    public boolean isReady() {
        return binding.isOpen() && super.isReady();
    }

    @Override
    public boolean isCancelled() {
        return isCutOff() || super.isCancelled();
    }

    private boolean isCutOff() {
        return !binding.check() && binding.isStopped();
    }

    private void send(Runnable action) {
        if (!isCutOff() && gate.enter()) {
            try {
                action.run();
            } finally {
                gate.exit();
            }
        } else {
            sendLate(action);
        }
    }

    private void sendLate(Runnable action) {
        if (!dropping && closer.leftToHandler()) {
            action.run();
        } else {
            dropping = true;
        }
    }

    /** Finishing has just cancelled the handler's context, which without us would be live until the call is over. */
    private void closeFinished(Status status, Metadata trailers) {
        ContextBridge.revived(Context.current()).run(() -> super.close(status, trailers));
        closer.watchUnread(parent, binding.lease());
    }

    private void runHandler(Runnable callback) {
        closer.noteHandler(true);
        try {
            context.run(() -> binding.lease().run(callback));
        } catch (RuntimeException | Error failure) {
            Ending ending = Ending.find(failure).orElse(null);
            boolean won = binding.finish();
            if (binding.isStopped()) {
                if (ending == null) {
                    Statuses.reportIfUnrelated(Status.fromThrowable(failure), binding.lease());
                }
            } else if (ending == null) {
                if (won) {
                    closer.watchUnread(parent, binding.lease());
                }
                throw failure;
            } else if (won) {
                closeFinished(Statuses.of(ending.reason()).withCause(failure), new Metadata());
            }
        } finally {
            closer.noteHandler(false);
        }
    }

    private final class Requests extends Listener<Q> {
        private Listener<Q> listener = new Listener<>() {};

        @Override
        public void onMessage(Q message) {
            runIfOpen(() -> listener.onMessage(message));
        }

        @Override
        public void onHalfClose() {
            runIfOpen(listener::onHalfClose);
        }

        @Override
        public void onReady() {
            runIfOpen(listener::onReady);
        }

        @Override
        public void onCancel() {
            closer.streamGone();
            binding.cancel();
            runHandler(listener::onCancel);
        }

        @Override
        public void onComplete() {
            closer.streamGone();
            // The binding is still open if an interceptor further out closed the call.
            boolean cutOff = !binding.cancel(Reason.CLOSED, null) && binding.isStopped();
            runHandler(cutOff ? listener::onCancel : listener::onComplete);
        }

        private void runIfOpen(Runnable callback) {
            closer.noteEvent();
            if (!isCutOff()) {
                runHandler(callback);
            }
        }
    }
}
