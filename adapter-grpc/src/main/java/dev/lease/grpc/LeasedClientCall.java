package dev.lease.grpc;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.SignalGate;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.TimeoutHeader;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An outgoing call under a lease. */
final class LeasedClientCall<Q, R> extends ClientCall<Q, R> {
    /*
     * The real call is made in start(), when the budget is known, and stays null if it must not be sent.
     *
     * The binding decides between the lease, the call's own close and the caller's cancel. The listener always hears
     * the outcome from gRPC, on the call's executor; if the lease won, only the status is replaced.
     *
     * A ClientCall is not thread-safe, and throws if used after cancel(), but a lease ends on any thread. So whatever
     * the caller does passes through the gate, and the lease's cancel is the gate's terminal signal. Calls of
     * request() may overlap the rest, as gRPC allows.
     */

    private static final Metadata.Key<String> TIMEOUT =
            Metadata.Key.of(TimeoutHeader.GRPC.headerName(), Metadata.ASCII_STRING_MARSHALLER);

    private final Context context = Context.current();
    private final SignalGate gate = new SignalGate();
    private final Binding binding;
    private final DeadlinePolicy policy;
    private final Channel channel;
    private final MethodDescriptor<Q, R> method;
    private final CallOptions options;

    private volatile @Nullable ClientCall<Q, R> sent;
    private volatile boolean started;
    private volatile boolean cancelledByCaller;

    LeasedClientCall(
            Lease lease, DeadlinePolicy policy, Channel channel, MethodDescriptor<Q, R> method, CallOptions options) {
        this.binding = Binding.observing(lease, ended -> gate.terminate(() -> abort(ended)));
        this.policy = policy;
        this.channel = channel;
        this.method = method;
        this.options = options;
    }

    @Override
    public void start(Listener<R> listener, Metadata headers) {
        requireNonNull(listener, "listener");
        requireNonNull(headers, "headers");
        if (started || cancelledByCaller) {
            throw new IllegalStateException(started ? "the call has already started" : "the call was cancelled");
        }
        started = true;
        Duration budget;
        try {
            budget = policy.budgetToSend(binding.lease()).orElse(null);
        } catch (LeaseEndedException ended) {
            refuse(listener, statusOf(ended));
            return;
        }
        if (!binding.start() || !gate.enter()) {
            refuse(listener, cancelledByCaller ? Status.CANCELLED : statusOfLease());
            return;
        }
        try {
            context.run(() -> send(budget, listener, headers));
        } catch (RuntimeException | Error failure) {
            binding.cancel();
            throw failure;
        } finally {
            gate.exit();
        }
    }

    @Override
    public void request(int count) {
        forward(call -> call.request(count));
    }

    @Override
    public void sendMessage(Q message) {
        forward(call -> call.sendMessage(message));
    }

    @Override
    public void halfClose() {
        forward(ClientCall::halfClose);
    }

    @Override
    public void setMessageCompression(boolean enabled) {
        forward(call -> call.setMessageCompression(enabled));
    }

    @Override
    public void cancel(@Nullable String message, @Nullable Throwable cause) {
        if (binding.check()) {
            cancelledByCaller = true;
            binding.cancel();
        }
        if (started) {
            forward(call -> call.cancel(message, cause));
        }
    }

    @Override
    public boolean isReady() {
        ClientCall<Q, R> call = sent;
        return call != null && binding.isOpen() && call.isReady();
    }

    @Override
    public Attributes getAttributes() {
        ClientCall<Q, R> call = sent;
        return call == null ? Attributes.EMPTY : call.getAttributes();
    }

    private void send(@Nullable Duration budget, Listener<R> listener, Metadata headers) {
        Deadline existing = options.getDeadline() == null ? context.getDeadline() : options.getDeadline();
        ClientCall<Q, R> call = channel.newCall(
                method, budget == null ? options : options.withDeadline(Deadlines.earlier(existing, budget)));
        // On a call without a deadline, gRPC would pass on a stale value copied from an incoming request.
        headers.discardAll(TIMEOUT);
        sent = call;
        call.start(new Responses(listener), headers);
    }

    private void refuse(Listener<R> listener, Status status) {
        Executor executor = options.getExecutor() == null ? Runnable::run : options.getExecutor();
        executor.execute(context.wrap(() -> listener.onClose(status, new Metadata())));
    }

    private void forward(Consumer<ClientCall<Q, R>> action) {
        if (!started) {
            throw new IllegalStateException("the call has not started");
        }
        ClientCall<Q, R> call = sent;
        if (call != null && gate.enter()) {
            try {
                action.accept(call);
            } finally {
                gate.exit();
            }
        }
    }

    private void abort(LeaseEndedException ended) {
        ClientCall<Q, R> call = sent;
        if (call != null) {
            call.cancel(ended.getMessage(), ended);
        }
    }

    private Status statusOfLease() {
        return statusOf(Cancellations.exceptionOf(binding.lease()));
    }

    /** This status stays in the process, so it can tell the whole story. */
    private static Status statusOf(LeaseEndedException ended) {
        return Statuses.of(ended).withDescription(ended.getMessage());
    }

    private final class Responses extends SimpleForwardingClientCallListener<R> {
        Responses(Listener<R> listener) {
            super(listener);
        }

        @Override
        public void onMessage(R message) {
            if (binding.check()) {
                super.onMessage(message);
            }
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            if (binding.finish()) {
                super.onClose(status, trailers);
            } else if (cancelledByCaller || binding.lease().isActive()) {
                // Messages may have been dropped since the cancel, so the stream must not look complete.
                super.onClose(status.isOk() ? Status.CANCELLED : status, trailers);
            } else {
                Statuses.reportIfUnrelated(status);
                super.onClose(statusOfLease(), new Metadata());
            }
        }
    }
}
