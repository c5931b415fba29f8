package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

/**
 * Executors that run each task with a lease as {@link Lease#current()}, and skip a task whose lease has ended before it
 * starts. They interrupt nothing of their own accord.
 *
 * <p>Nobody should wait for ever for a skipped task. So one that is a {@link Future} is cancelled, and an asynchronous
 * step of a {@link CompletableFuture}, which nothing else could complete, is never skipped. Any other task is dropped
 * silently: do not give these executors to a scheduler or framework that counts on every task running.
 */
public final class LeaseExecutors {
    private LeaseExecutors() {}

    /**
     * {@return an executor that runs every task under the given lease}
     *
     * @param lease the lease to follow, which is never ended from here
     * @param executor runs the tasks
     */
    public static Executor bind(Lease lease, Executor executor) {
        requireNonNull(lease, "lease");
        requireNonNull(executor, "executor");
        return task -> execute(lease, task, executor);
    }

    /**
     * {@return an executor that runs each task under the lease that was current when it was handed over}
     *
     * @param executor runs the tasks
     */
    public static Executor propagating(Executor executor) {
        requireNonNull(executor, "executor");
        return task -> execute(Lease.current(), task, executor);
    }

    /**
     * {@return a service that runs each task under the lease that was current when it was handed over}
     *
     * <p>A task that has a future gets a child of that lease. Cancelling the future ends the child as {@code CANCELLED},
     * {@code shutdownNow} ends it as {@code SHUTDOWN}, and the task's outcome ends it as {@code CLOSED}. If the child
     * ends first, the future fails at once with a {@link dev.lease.LeaseEndedException}, though the task may still be
     * running, and {@code cancel(true)} still interrupts it.
     *
     * @param service runs the tasks; shutting down the result shuts it down
     */
    public static ExecutorService propagating(ExecutorService service) {
        return new PropagatingService(requireNonNull(service, "service"));
    }

    static void execute(Lease lease, Runnable task, Executor executor) {
        requireNonNull(task, "task");
        if (!skip(lease, task)) {
            executor.execute(new Leased(lease, task));
        }
    }

    private record Leased(Lease lease, Runnable task) implements Runnable {
        @Override
        public void run() {
            if (!skip(lease, task)) {
                lease.run(task);
            }
        }
    }

    private static boolean skip(Lease lease, Runnable task) {
        if (task instanceof Leased wrapper) { // these executors may be stacked
            return skip(lease, wrapper.task);
        }
        if (lease.isActive() || task instanceof CompletableFuture.AsynchronousCompletionTask) {
            return false;
        }
        if (task instanceof Future<?> future) {
            future.cancel(false);
        }
        return true;
    }
}
