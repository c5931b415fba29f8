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
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.Status.Code;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An outgoing call under a lease. */
final class LeasedClientCall<Q, R> extends ClientCall<Q, R> {
    /*
     * The real call is made in start(), when the budget is known. One that must not be sent is made only if nothing else
     * can reach the channel's executor, and then in a cancelled context and past its deadline, so gRPC never sends it.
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
    private volatile IncomingCall.@Nullable Fork fork;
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
            refuse(listener, headers, Statuses.of(ended));
            return;
        }
        boolean entered = gate.enter();
        try {
            if (binding.start() && entered) {
                send(budget, listener, headers);
            } else {
                refuse(listener, headers, cancelledByCaller ? Status.CANCELLED : statusOfLease());
            }
        } catch (RuntimeException | Error failure) {
            binding.cancel();
            stopFollowing();
            throw failure;
        } finally {
            if (entered) {
                gate.exit();
            }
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
        Context under = context;
        Deadline existing = options.getDeadline();
        IncomingCall incoming = IncomingCall.behind(binding.lease(), context).orElse(null);
        if (incoming != null) {
            IncomingCall.Fork apart = incoming.new Fork(context);
            fork = apart;
            under = apart.forked;
            existing = Deadlines.earlier(existing, incoming.deadlineAddedTo(context));
        }
        if (existing == null) {
            existing = under.getDeadline();
        }
        Deadline deadline = budget == null ? existing : Deadlines.earlier(existing, budget);
        // gRPC takes a context's deadline from the context, and this one may be no more than that.
        CallOptions timed = deadline == under.getDeadline() ? options : options.withDeadline(deadline);
        startCall(under, timed, new Responses(listener, deadline == existing ? null : deadline), headers);
    }

    private void refuse(Listener<R> listener, Metadata headers, Status why) {
        Runnable close = context.wrap(() -> listener.onClose(why, new Metadata()));
        Executor executor = options.getExecutor();
        if (executor != null) {
            executor.execute(close);
            return;
        }
        Context.CancellableContext cancelled = context.fork().withCancellation();
        cancelled.cancel(why.asRuntimeException());
        Listener<R> closing = new Listener<>() {
            @Override
            public void onClose(Status status, Metadata trailers) {
                close.run();
            }
        };
        startCall(
                cancelled,
                options.withDeadline(Deadlines.earlier(options.getDeadline(), Duration.ZERO)),
                closing,
                headers);
    }

    private void startCall(Context under, CallOptions with, Listener<R> listener, Metadata headers) {
        // On a call without a deadline, gRPC would pass on a stale value copied from an incoming request.
        headers.discardAll(TIMEOUT);
        under.run(() -> {
            ClientCall<Q, R> call = channel.newCall(method, with);
            sent = call;
            call.start(listener, headers);
        });
    }

    private void stopFollowing() {
        IncomingCall.Fork apart = fork;
        if (apart != null) {
            apart.stopFollowing();
        }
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
            call.cancel(Statuses.describe(ended.ending().reason()), ended);
        }
    }

    private Status statusOfLease() {
        return Statuses.of(Cancellations.exceptionOf(binding.lease()));
    }

    private final class Responses extends Listener<R> {
        private final Listener<R> listener;

        /** The call's deadline, if it is the lease's less the allowance. */
        private final @Nullable Deadline fromLease;

        Responses(Listener<R> listener, @Nullable Deadline fromLease) {
            this.listener = listener;
            this.fromLease = fromLease;
        }

        @Override
        public void onHeaders(Metadata headers) {
            deliver(() -> listener.onHeaders(headers));
        }

        @Override
        public void onReady() {
            deliver(listener::onReady);
        }

        @Override
        public void onMessage(R message) {
            if (binding.check()) {
                deliver(() -> listener.onMessage(message));
            }
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            stopFollowing();
            if (binding.finish()) {
                boolean missed =
                        status.getCode() == Code.DEADLINE_EXCEEDED && fromLease != null && fromLease.isExpired();
                close(missed ? Statuses.withoutBudget(status) : status, trailers);
            } else if (cancelledByCaller || binding.lease().isActive()) {
                // Messages may have been dropped since the cancel, so the stream must not look complete.
                close(status.isOk() ? Status.CANCELLED : status, trailers);
            } else {
                Statuses.reportIfUnrelated(status, binding.lease());
                close(statusOfLease(), new Metadata());
            }
        }

        private void close(Status status, Metadata trailers) {
            deliver(() -> listener.onClose(status, trailers));
        }

        /** The fork is for the call alone: what its listener starts belongs to the caller's context. */
        private void deliver(Runnable callback) {
            if (fork != null) {
                context.run(callback);
            } else {
                callback.run();
            }
        }
    }
}
