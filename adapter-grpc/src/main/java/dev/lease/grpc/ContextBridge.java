package dev.lease.grpc;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Deadline;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes a lease follow a context, or a context a lease. The follower's end removes its listener from the other. */
final class ContextBridge {
    /** Holds a detached lease, so that {@link Context#fork} sheds the cancellation as it promises. */
    private static final Context.Key<Lease> VALUES = Context.keyWithDefault("dev.lease", Lease.background());

    /** gRPC wants a scheduler with every deadline. This one drops its tasks: the lease's own clock keeps the time. */
    private static final ScheduledExecutorService NO_TIMER =
            new ScheduledThreadPoolExecutor(0, new ThreadPoolExecutor.DiscardPolicy());

    static {
        NO_TIMER.shutdown();
    }

    private ContextBridge() {}

    static Lease valuesOf(Context context) {
        return VALUES.get(context);
    }

    static CancellableLease leaseOf(Lease parent, String name, Context context, DeadlinePolicy policy) {
        Optional<Duration> budget = policy.budgetToGrant(Deadlines.remaining(context.getDeadline()));
        CancellableLease lease = budget.isPresent() ? parent.withTimeout(name, budget.get()) : parent.withCancel(name);
        Context.CancellationListener listener =
                cancelled -> lease.cancel(reasonOf(context), context.cancellationCause());
        context.addListener(listener, Runnable::run);
        lease.onEnd(ending -> context.removeListener(listener));
        return lease;
    }

    static Context.CancellableContext contextOf(
            Lease lease, Context parent, Function<LeaseEndedException, @Nullable Throwable> toCause) {
        return contextOf(lease, parent, deadlineOf(lease, parent.getDeadline()), toCause);
    }

    /** The deadline is only advertised: it is the lease, or the parent, that cancels the context. */
    static Context.CancellableContext contextOf(
            Lease lease,
            Context parent,
            @Nullable Deadline deadline,
            Function<LeaseEndedException, @Nullable Throwable> toCause) {
        Context valued = parent.withValue(VALUES, lease.detached());
        // Given a deadline that has passed, gRPC would cancel with a cause of its own, which hides the ending.
        Context.CancellableContext context = deadline == null || !lease.isActive()
                ? valued.withCancellation()
                : valued.withDeadline(deadline, NO_TIMER);
        Registration listening = lease.onEnd(ending -> context.cancel(toCause.apply(Cancellations.exceptionOf(lease))));
        context.addListener(cancelled -> listening.remove(), Runnable::run);
        return context;
    }

    /** The earlier of a lease's deadline and an existing one. */
    static @Nullable Deadline deadlineOf(Lease lease, @Nullable Deadline existing) {
        Duration left = lease.remaining().orElse(null);
        return left == null ? existing : Deadlines.earlier(existing, left);
    }

    /** A context with the values and the deadline of one that may have been cancelled. */
    static Context revived(Context context) {
        if (!context.isCancelled()) {
            return context;
        }
        Deadline deadline = context.getDeadline();
        return deadline == null ? context.fork() : context.fork().withDeadline(deadline, NO_TIMER);
    }

    private static Reason reasonOf(Context cancelled) {
        if (cancelled.cancellationCause() == null) {
            return Reason.CLOSED;
        }
        Deadline deadline = cancelled.getDeadline();
        return deadline != null && deadline.isExpired()
                ? Reason.TIMED_OUT
                : Statuses.reasonOf(Contexts.statusFromCancelled(cancelled));
    }
}
