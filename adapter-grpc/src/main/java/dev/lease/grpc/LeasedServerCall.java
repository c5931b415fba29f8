package dev.lease.grpc;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.SignalGate;
import io.grpc.Context;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import org.jspecify.annotations.Nullable;

/** An incoming call, as its handler sees it, with the lease that it owns. */
final class LeasedServerCall<Q, R> extends SimpleForwardingServerCall<Q, R> {
    /*
     * The binding decides who closes the call: the handler, or the lease. A client's cancel reaches the lease through
     * gRPC's context, because onCancel() waits behind a handler that is still running.
     *
     * A ServerCall is not thread-safe, and throws if used after close(), but a lease ends on any thread. So whatever
     * the handler sends passes through the gate, and the lease's close is the gate's terminal signal. gRPC counts that
     * close as a completion; the handler is told of a cancellation.
     */

    private final SignalGate gate = new SignalGate();
    private final Binding binding;
    private final Context context;

    LeasedServerCall(CancellableLease lease, ServerCall<Q, R> call) {
        super(call);
        binding = Binding.owning(lease, ended -> gate.terminate(() -> call.close(Statuses.of(ended), new Metadata())));
        context = ContextBridge.contextOf(lease, Context.current(), ended -> causeUnlessFinished(lease, ended));
    }

    Listener<Q> start(ServerCallHandler<Q, R> handler, Metadata headers) {
        Requests requests = new Requests();
        if (binding.start()) {
            runHandler(() -> requests.listener = handler.startCall(this, headers));
        }
        return requests;
    }

    @Override
    public void sendHeaders(Metadata headers) {
        send(() -> super.sendHeaders(headers));
    }

    @Override
    public void sendMessage(R message) {
        send(() -> super.sendMessage(message));
    }

    @Override
    public void close(Status status, Metadata trailers) {
        if (binding.finish() || !binding.isStopped()) {
            super.close(Statuses.recognise(status), trailers);
        } else {
            Statuses.reportIfUnrelated(status);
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
        }
    }

    private void runHandler(Runnable callback) {
        try {
            context.run(() -> binding.lease().run(callback));
        } catch (RuntimeException | Error failure) {
            Ending ending = Ending.find(failure).orElse(null);
            boolean won = binding.finish();
            if (binding.isStopped()) {
                Statuses.reportIfUnrelated(Status.fromThrowable(failure));
            } else if (ending == null) {
                throw failure;
            } else if (won) {
                super.close(Statuses.of(ending.toException()), new Metadata());
            }
        }
    }

    /** As in plain gRPC, the context of a call that merely finished is cancelled without a cause. */
    private static @Nullable Throwable causeUnlessFinished(CancellableLease lease, LeaseEndedException ended) {
        Ending ending = ended.ending();
        return ending.reason() == Reason.CLOSED && ending.originatedAt(lease)
                ? null
                : Statuses.cancellationCause(ended);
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
            binding.cancel();
            runHandler(listener::onCancel);
        }

        @Override
        public void onComplete() {
            // The binding is still open if an interceptor further out closed the call.
            boolean cutOff = !binding.cancel(Reason.CLOSED, null) && binding.isStopped();
            runHandler(cutOff ? listener::onCancel : listener::onComplete);
        }

        private void runIfOpen(Runnable callback) {
            if (binding.check()) {
                runHandler(callback);
            }
        }
    }
}
