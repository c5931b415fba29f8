package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;

/**
 * Executors that run each task with a lease as {@link Lease#current()}. They interrupt nothing of their own accord.
 *
 * <p><b>{@code carrying}</b> runs every task, whether or not its lease has ended, and so is safe under any wrapper,
 * cache or framework. Prefer it.
 *
 * <p><b>{@code propagating}</b> and <b>{@code bind}</b> skip a task whose lease has ended before it starts. A skipped
 * task that is a {@link Future} is cancelled. A step of a {@link CompletableFuture} or an {@link
 * ExecutorCompletionService}, which nothing else could complete, is never skipped, provided that no other wrapper hides
 * it. Any other task is dropped silently, so use these only where your own code hands over the tasks.
 *
 * <p>The wrapped executor is given a stand-in for each task. It is {@link Comparable} if the task is, and a {@code
 * Future} if the task is, so priority queues and {@code purge} work as they do without the wrapper. {@code shutdownNow}
 * returns the tasks themselves.
 */
public final class LeaseExecutors {
    private LeaseExecutors() {}

    /**
     * {@return an executor that runs every task, under the lease that was current when it was handed over}
     *
     * @param executor runs the tasks
     */
    public static Executor carrying(Executor executor) {
        requireNonNull(executor, "executor");
        return task -> executor.execute(Carrier.always(Lease.current(), task));
    }

    /**
     * {@return a service that runs every task, under the lease that was current when it was handed over} Its futures
     * are the wrapped service's own: the lease does not fail them, and cancelling one ends no lease.
     *
     * @param service runs the tasks; shutting down or closing the result does the same to it
     */
    public static ExecutorService carrying(ExecutorService service) {
        return new CarryingService(requireNonNull(service, "service"));
    }

    /**
     * {@return a {@link #carrying(ExecutorService) carrying} service that can also delay and repeat tasks} Every run of
     * a periodic task has the same lease, and the runs go on after that has ended.
     *
     * @param service runs the tasks; shutting down or closing the result does the same to it
     */
    public static ScheduledExecutorService carrying(ScheduledExecutorService service) {
        return new CarryingScheduler(requireNonNull(service, "service"));
    }

    /**
     * {@return an executor that runs each task under the given lease, and skips it once that has ended}
     *
     * @param lease the lease to follow, which is never ended from here
     * @param executor runs the tasks
     */
    public static Executor bind(Lease lease, Executor executor) {
        requireNonNull(lease, "lease");
        requireNonNull(executor, "executor");
        return task -> Carrier.unlessEnded(lease, task).handTo(executor);
    }

    /**
     * {@return an executor that runs each task under the lease that was current when it was handed over, and skips it
     * if that has ended}
     *
     * @param executor runs the tasks
     */
    public static Executor propagating(Executor executor) {
        requireNonNull(executor, "executor");
        return task -> Carrier.unlessEnded(Lease.current(), task).handTo(executor);
    }

    /**
     * {@return a service that runs each task under the lease that was current when it was handed over, and skips it if
     * that has ended}
     *
     * <p>A task that has a future gets a child of that lease. Cancelling the future ends the child as {@code CANCELLED},
     * {@code shutdownNow} ends it as {@code SHUTDOWN}, and the task's outcome ends it as {@code CLOSED}. If the child
     * ends first, the future fails at once with a {@link dev.lease.LeaseEndedException}, though the task may still be
     * running, and {@code cancel(true)} still interrupts it.
     *
     * @param service runs the tasks; shutting down or closing the result does the same to it
     */
    public static ExecutorService propagating(ExecutorService service) {
        return new PropagatingService(requireNonNull(service, "service"));
    }
}
