package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a task in an executor's queue, and runs it with a lease as the current one. Pools look at what they
 * hold: a priority queue compares it, and {@code purge} asks whether it is a cancelled future. So a carrier has
 * whichever of those two types its task has.
 */
@SuppressWarnings("ComparableType") // a stand-in is compared with whatever else is in the queue
class Carrier implements Runnable {
    final Runnable task;
    private final Lease lease;
    private final boolean skips;

    private Carrier(Lease lease, Runnable task, boolean skips) {
        this.lease = lease;
        this.task = task;
        this.skips = skips;
    }

    static Carrier always(Lease lease, Runnable task) {
        return of(lease, requireNonNull(task, "task"), false);
    }

    static Carrier unlessEnded(Lease lease, Runnable task) {
        return of(lease, requireNonNull(task, "task"), !mustRun(innermost(task)));
    }

    /** The same for a task with a result, which a pool's {@code newTaskFor} may want to compare. */
    static <T extends @Nullable Object> Callable<T> always(Lease lease, Callable<T> task) {
        return requireNonNull(task, "task") instanceof Comparable
                ? new OrderedCall<>(lease, task)
                : () -> lease.call(task);
    }

    private static Carrier of(Lease lease, Runnable task, boolean skips) {
        boolean ordered = subjectOf(task) instanceof Comparable;
        if (task instanceof Future) {
            return ordered ? new OrderedOfFuture(lease, task, skips) : new OfFuture(lease, task, skips);
        }
        return ordered ? new Ordered(lease, task, skips) : new Carrier(lease, task, skips);
    }

    /** The executors may be stacked, and each adds a carrier. */
    static Runnable innermost(Runnable task) {
        Runnable inner = task;
        while (inner instanceof Carrier carrier) {
            inner = carrier.task;
        }
        return inner;
    }

    /** Whether this is a completion service's future, which hides the one that its caller waits for. */
    static boolean isOfCompletionService(Runnable task) {
        return task.getClass().getNestHost() == ExecutorCompletionService.class;
    }

    /** Whether skipping the task would leave somebody waiting for ever, or is the task's own business. */
    private static boolean mustRun(Runnable task) {
        return task instanceof CompletableFuture.AsynchronousCompletionTask
                || task instanceof LeasedTask
                || isOfCompletionService(task);
    }

    /** The user's own object inside all of our wrappers. */
    private static Object subjectOf(Object queued) {
        if (queued instanceof Carrier carrier) {
            return subjectOf(carrier.task);
        }
        if (queued instanceof OrderedCall<?> call) {
            return subjectOf(call.task);
        }
        return queued instanceof SubmittedTask<?> submitted && submitted.subject != null
                ? subjectOf(submitted.subject)
                : queued;
    }

    @SuppressWarnings("unchecked") // tasks that cannot be compared fail as they would without the wrapper
    private static int compare(Object one, Object other) {
        return ((Comparable<Object>) subjectOf(one)).compareTo(subjectOf(other));
    }

    final void handTo(Executor executor) {
        if (!skip()) {
            executor.execute(this);
        }
    }

    @Override
    public final void run() {
        if (!skip()) {
            lease.run(task);
        }
    }

    private boolean skip() {
        if (!skips || lease.isActive()) {
            return false;
        }
        if (task instanceof Future<?> future) {
            future.cancel(false);
        }
        return true;
    }

    /** A future that {@code submit} returned can be found in the pool's queue, and removed, by its carrier. */
    @Override
    public final boolean equals(@Nullable Object other) {
        return other == this || (task instanceof SubmittedTask && task.equals(other));
    }

    @Override
    public final int hashCode() {
        return task.hashCode();
    }

    @Override
    public final String toString() {
        return task.toString();
    }

    private static final class Ordered extends Carrier implements Comparable<Object> {
        Ordered(Lease lease, Runnable task, boolean skips) {
            super(lease, task, skips);
        }

        @Override
        public int compareTo(Object other) {
            return compare(this, other);
        }
    }

    private static class OfFuture extends Carrier implements RunnableFuture<@Nullable Object> {
        OfFuture(Lease lease, Runnable task, boolean skips) {
            super(lease, task, skips);
        }

        private Future<?> future() {
            return (Future<?>) task;
        }

        @Override
        public final boolean cancel(boolean mayInterruptIfRunning) {
            return future().cancel(mayInterruptIfRunning);
        }

        /** A task that its lease has failed in the queue will never run, so {@code purge} may have it too. */
        @Override
        public final boolean isCancelled() {
            return future().isCancelled() || (task instanceof SubmittedTask<?> submitted && submitted.wasSkipped());
        }

        @Override
        public final boolean isDone() {
            return future().isDone();
        }

        @Override
        public final @Nullable Object get() throws InterruptedException, ExecutionException {
            return future().get();
        }

        @Override
        public final @Nullable Object get(long timeout, TimeUnit unit)
                throws InterruptedException, ExecutionException, TimeoutException {
            return future().get(timeout, unit);
        }
    }

    private static final class OrderedOfFuture extends OfFuture implements Comparable<Object> {
        OrderedOfFuture(Lease lease, Runnable task, boolean skips) {
            super(lease, task, skips);
        }

        @Override
        public int compareTo(Object other) {
            return compare(this, other);
        }
    }

    private record OrderedCall<T extends @Nullable Object>(Lease lease, Callable<T> task)
            implements Callable<T>, Comparable<Object> {
        @Override
        public T call() throws Exception {
            return lease.call(task);
        }

        @Override
        public int compareTo(Object other) {
            return compare(this, other);
        }
    }
}
