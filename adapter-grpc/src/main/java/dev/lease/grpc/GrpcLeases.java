package dev.lease.grpc;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Reason;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;

/**
 * Leases for grpc-java: interceptors for unary and streaming calls, and conversions to and from {@link Context} and
 * {@link Status}. Only gRPC's own deadline and cancellation go on the wire, so the peer needs nothing of this library.
 */
public final class GrpcLeases {
    /** The call option that gives {@link #clientInterceptor()} a call's lease: {@code stub.withOption(LEASE, lease)}. */
    public static final CallOptions.Key<Lease> LEASE = CallOptions.Key.create("dev.lease");

    private GrpcLeases() {}

    /**
     * {@return a {@link #serverInterceptor(Lease, DeadlinePolicy)} with no default and no cap}
     *
     * @param parent the server's own lease
     */
    public static ServerInterceptor serverInterceptor(Lease parent) {
        return serverInterceptor(parent, DeadlinePolicy.standard());
    }

    /**
     * {@return an interceptor that gives each call a lease} The lease is {@link Lease#current()} in every callback of
     * the handler, and the handler's {@link Context} follows it.
     *
     * <p>It ends as {@link Reason#CLOSED} when the handler closes the call, with any status, and as {@link
     * Reason#CANCELLED} when the client cancels or leaves. If it ends before the handler is done, the call is closed
     * with {@link #toStatus}, the handler sees a cancellation, and what it still sends is dropped. A handler is not
     * started under a lease that has ended. An ending that a handler throws, or passes to {@code onError}, becomes its
     * status too, with the handler's exception as the cause.
     *
     * <p>A client that has not read up to the status a second after the cap, the default or the parent's end has its
     * stream reset. That also holds for the messages of a handler that has finished.
     *
     * @param parent the server's own lease, and the parent of every call's
     * @param policy the default and the cap for a call's budget; its headers are not used
     */
    public static ServerInterceptor serverInterceptor(Lease parent, DeadlinePolicy policy) {
        requireNonNull(parent, "parent");
        requireNonNull(policy, "policy");
        return new ServerInterceptor() {
            @Override
            public <Q, R> ServerCall.Listener<Q> interceptCall(
                    ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
                return new LeasedServerCall<>(parent, policy, call, LeaseClock.system()).start(next, headers);
            }
        };
    }

    /** {@return a {@link #clientInterceptor(DeadlinePolicy)} with no allowance} */
    public static ClientInterceptor clientInterceptor() {
        return clientInterceptor(DeadlinePolicy.standard());
    }

    /**
     * {@return an interceptor that runs each call under the lease in its {@link #LEASE} option, or else under {@link
     * Lease#current()}}
     *
     * <p>The call's deadline becomes the earliest of the lease's, its own and its {@link Context}'s. A call whose lease
     * has ended is not sent, and one whose lease ends is cancelled. Either closes with {@link #toStatus}, so {@link
     * Ending#find} recognises the exception that a stub throws. The call never ends the lease.
     *
     * <p>In a handler, a lease made from the handler's own by {@link Lease#withGrace} or {@link Lease#detached} frees the
     * call from the incoming call's deadline and cancellation, though the handler's {@code Context} is current.
     *
     * @param policy the allowance to keep back from each budget; its headers are not used
     */
    public static ClientInterceptor clientInterceptor(DeadlinePolicy policy) {
        requireNonNull(policy, "policy");
        return new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                Lease chosen = options.getOption(LEASE);
                return new LeasedClientCall<>(chosen == null ? Lease.current() : chosen, policy, next, method, options);
            }
        };
    }

    /**
     * {@return a view of a channel whose calls all run under one lease, as {@link #clientInterceptor()} describes} It is
     * cheap enough to make for each request, and the lease's end does not shut the channel down.
     *
     * @param lease the lease of every call
     * @param channel any channel; if it has a client interceptor, that one's allowance applies
     */
    public static Channel bind(Lease lease, Channel channel) {
        requireNonNull(lease, "lease");
        return ClientInterceptors.intercept(requireNonNull(channel, "channel"), new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                CallOptions marked = options.getOption(LEASE) == null ? options.withOption(LEASE, lease) : options;
                return new LeasedClientCall<>(lease, DeadlinePolicy.standard(), next, method, marked);
            }
        });
    }

    /**
     * {@return a {@link #fromContext(Lease, Context)} that only the context and its owner can end} If the context
     * descends from one that follows a lease, as a handler's does, the result has that lease's values and clock.
     *
     * @param context the context to follow
     */
    public static CancellableLease fromContext(Context context) {
        return fromContext(ContextBridge.valuesOf(requireNonNull(context, "context")), context);
    }

    /**
     * {@return a child lease that has a context's deadline and ends when the context is cancelled} Close it when done,
     * which leaves the context alone.
     *
     * <p>A context cancelled without a cause has merely finished, and gives {@link Reason#CLOSED}. Otherwise the reason
     * is {@link #toReason} of the context's status, or {@link Reason#TIMED_OUT} if its deadline has passed.
     *
     * <p>A call under a lease made from the result by {@link Lease#withGrace} or {@link Lease#detached} outlives the
     * context, even where that is current.
     *
     * @param parent the parent
     * @param context the context to follow
     */
    public static CancellableLease fromContext(Lease parent, Context context) {
        return IncomingCall.leaseFollowing(requireNonNull(parent, "parent"), requireNonNull(context, "context"));
    }

    /**
     * {@return a {@link #toContext(Lease, Context)} below the current context} In a handler, a lease that outlives the
     * handler's own gives a context that does so too.
     *
     * @param lease the lease to follow
     */
    public static Context.CancellableContext toContext(Lease lease) {
        Context current = Context.current();
        return IncomingCall.behind(requireNonNull(lease, "lease"), current)
                .map(call -> call.contextFor(lease, current))
                .orElseGet(() -> toContext(lease, current));
    }

    /**
     * {@return a child context that has a lease's deadline, if that is earlier, and is cancelled when the lease ends}
     * Calls made in it fail with the code of {@link #toStatus}. Close it when done, which leaves the lease alone.
     *
     * @param lease the lease to follow
     * @param parent the parent
     */
    public static Context.CancellableContext toContext(Lease lease, Context parent) {
        return ContextBridge.contextOf(
                requireNonNull(lease, "lease"), requireNonNull(parent, "parent"), Statuses::cancellationCause);
    }

    /**
     * {@return a task that may outlive the current call} Wherever it runs, it has the values of the current context and
     * the current lease, and the deadline and cancellation of neither.
     *
     * @param task work that a handler leaves behind
     */
    public static Runnable detach(Runnable task) {
        requireNonNull(task, "task");
        Lease detached = Lease.current().detached();
        return Context.current().fork().wrap(() -> detached.run(task));
    }

    /**
     * {@return the status of a call that an ending cut short} It is never {@code OK}. Its cause is the ending's
     * exception, and its description, which a peer can read, gives only the reason.
     *
     * @param ending how a lease ended
     */
    public static Status toStatus(Ending ending) {
        return Statuses.of(requireNonNull(ending, "ending").toException());
    }

    /**
     * {@return the reason for ending a lease because of a status} It undoes {@link #toStatus}. {@code OK} is {@link
     * Reason#CLOSED}, and a code with no counterpart is {@link Reason#CANCELLED}.
     *
     * @param status how a call closed
     */
    public static Reason toReason(Status status) {
        return Statuses.reasonOf(requireNonNull(status, "status"));
    }
}
