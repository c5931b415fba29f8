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
 * The lease and the context of a call that a server is handling. Each carries this object as a value, and passes it to
 * its descendants.
 */
final class IncomingCall {
    private static final Key<IncomingCall> IN_LEASE = Key.named("incoming gRPC call");
    private static final Context.Key<IncomingCall> IN_CONTEXT = Context.key("dev.lease.call");

    final CancellableLease lease;
    final Context context;

    IncomingCall(Lease parent, String name, Context outer, DeadlinePolicy policy) {
        Context marked = outer.withValue(IN_CONTEXT, this);
        CancellableLease own = ContextBridge.leaseOf(parent.withValue(IN_LEASE, this), name, marked, policy);
        lease = own;
        context = ContextBridge.contextOf(own, marked, ended -> causeUnlessFinished(own, ended));
    }

    /**
     * The call that both descend from, if there is one. The lease then says all that the call's context would: it ends
     * with the call, unless it was given a grace or detached precisely so that it would not.
     */
    static Optional<IncomingCall> behind(Lease lease, Context context) {
        IncomingCall call = IN_CONTEXT.get(context);
        return call == null ? Optional.empty() : lease.value(IN_LEASE).filter(call::equals);
    }

    /** The deadline of a context below this call's, unless it is merely this call's. */
    @Nullable
    Deadline deadlineAddedTo(Context below) {
        Deadline deadline = below.getDeadline();
        return deadline == context.getDeadline() ? null : deadline;
    }

    /** A context for a descendant of this call's lease, with what {@code below} adds to this call's context. */
    Context.CancellableContext contextFor(Lease descendant, Context below) {
        Deadline added = deadlineAddedTo(below);
        Deadline deadline = added == null && descendant.deadline().equals(lease.deadline())
                ? context.getDeadline()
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

        private void passOn(@Nullable Throwable cause) {
            Optional<Ending> ending = cause == null ? Optional.empty() : Ending.find(cause);
            boolean byTheCallsLease = ending.isPresent() && ending.equals(lease.ending());
            if (!byTheCallsLease && (outlivedTheCall || !context.isCancelled())) {
                forked.cancel(cause);
            }
        }
    }
}
