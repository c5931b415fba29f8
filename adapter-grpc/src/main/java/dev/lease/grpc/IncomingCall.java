package dev.lease.grpc;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.Context;
import io.grpc.Deadline;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A lease and a context that stand for the same call, and end together. The lease passes this object to its descendants
 * as a value. So does the context, if we made it.
 */
final class IncomingCall {
    private static final Key<IncomingCall> IN_LEASE = Key.named("incoming gRPC call");
    private static final Context.Key<IncomingCall> IN_CONTEXT = Context.key("dev.lease.call");
    private static final String FROM_CONTEXT = "gRPC context";

    final CancellableLease lease;
    final Context context;

    /** The lease's deadline, as one object that contexts below can be seen to share. */
    private final @Nullable Deadline leasesDeadline;

    /** For the server interceptor, which makes the handler's context. */
    IncomingCall(Lease parent, String name, Context outer, DeadlinePolicy policy) {
        Context marked = outer.withValue(IN_CONTEXT, this);
        CancellableLease own = ContextBridge.leaseOf(parent.withValue(IN_LEASE, this), name, marked, policy);
        lease = own;
        context = ContextBridge.contextOf(own, marked, ended -> causeUnlessFinished(own, ended));
        leasesDeadline = context.getDeadline();
    }

    private IncomingCall(Lease parent, Context given) {
        context = given;
        lease = ContextBridge.leaseOf(parent.withValue(IN_LEASE, this), FROM_CONTEXT, given, DeadlinePolicy.standard());
        leasesDeadline = ContextBridge.deadlineOf(lease, given.getDeadline());
    }

    /** A lease that follows a context, which may be that of a handler on a server without our interceptor. */
    static CancellableLease leaseFollowing(Lease parent, Context context) {
        return behind(parent, context).filter(IncomingCall::madeItsContext).isPresent()
                ? ContextBridge.leaseOf(parent, FROM_CONTEXT, context, DeadlinePolicy.standard())
                : new IncomingCall(parent, context).lease;
    }

    /**
     * The call that both descend from, if there is one. The lease then says all that the call's context would: it ends
     * with the call, unless it was given a grace or detached precisely so that it would not.
     *
     * <p>gRPC does not say whether a context descends from one that we were given, so any is taken to. An unrelated one
     * keeps its say all the same, since its deadline and its cancellation are not the call's.
     */
    static Optional<IncomingCall> behind(Lease lease, Context context) {
        return lease.value(IN_LEASE).filter(call -> call.equals(IN_CONTEXT.get(context)) || !call.madeItsContext());
    }

    private boolean madeItsContext() {
        return equals(IN_CONTEXT.get(context));
    }

    /** The deadline of a context below this call's, unless it is merely this call's. */
    @Nullable
    Deadline deadlineAddedTo(Context below) {
        Deadline deadline = below.getDeadline();
        return deadline == context.getDeadline() || deadline == leasesDeadline ? null : deadline;
    }

    /** A context for a descendant of this call's lease, with what {@code below} adds to this call's context. */
    Context.CancellableContext contextFor(Lease descendant, Context below) {
        Deadline added = deadlineAddedTo(below);
        Deadline deadline = added == null && descendant.deadline().equals(lease.deadline())
                ? leasesDeadline
                : ContextBridge.deadlineOf(descendant, added);
        Fork fork = new Fork(below);
        Context.CancellableContext follower =
                ContextBridge.contextOf(descendant, fork.forked, deadline, Statuses::cancellationCause);
        follower.addListener(cancelled -> fork.stopFollowing(), Runnable::run);
        return follower;
    }

    /** As in plain gRPC, the context of a call that merely finished is cancelled without a cause. */
    private static @Nullable Throwable causeUnlessFinished(CancellableLease lease, LeaseEndedException ended) {
        Ending ending = ended.ending();
        return ending.reason() == Reason.CLOSED && ending.originatedAt(lease)
                ? null
                : Statuses.cancellationCause(ended);
    }

    /** A fork of a context that is cancelled with it, except when that is only because this call has ended. */
    final class Fork {
        final Context.CancellableContext forked;

        private final Context original;
        private final Context.CancellationListener onCallEnd;
        private final Context.CancellationListener onCancel;

        /** Whether the original was itself forked from the call's context, so that its cancellation is its own. */
        private volatile boolean outlivedTheCall;

        Fork(Context original) {
            this.original = original;
            forked = original.fork().withCancellation();
            onCallEnd = ended -> outlivedTheCall = !original.isCancelled();
            onCancel = cancelled -> passOn(original.cancellationCause());
            context.addListener(onCallEnd, Runnable::run);
            original.addListener(onCancel, Runnable::run);
        }

        void stopFollowing() {
            context.removeListener(onCallEnd);
            original.removeListener(onCancel);
        }

        @SuppressWarnings("ReferenceEquality") // a context hands its very cause down
        private void passOn(@Nullable Throwable cause) {
            Optional<Ending> ending = cause == null ? Optional.empty() : Ending.find(cause);
            boolean byTheCallsLease = ending.isPresent() && ending.equals(lease.ending());
            boolean byTheCallsContext =
                    !outlivedTheCall && context.isCancelled() && cause == context.cancellationCause();
            if (!byTheCallsLease && !byTheCallsContext) {
                forked.cancel(cause);
            }
        }
    }
}
