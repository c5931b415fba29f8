package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseProducer;
import dev.lease.LeaseTask;
import dev.lease.spi.InterruptFence;
import dev.lease.spi.ProducerRun;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one task on a new virtual thread, under a child lease that is also {@link Lease#current()} there.
 *
 * <p>Under an ended lease the task is not started. If the lease ends while it runs, the caller is told at once, and
 * the task stops when it notices. A value that it still returns goes to the {@code discard} hook, on the task's thread.
 * An error that the ending did not provoke goes to {@link LeaseErrors}, and so does a failure that nobody awaits. To
 * be sure that work has stopped, use {@link RunningTask#awaitStopped()} or a {@link Nursery}.
 *
 * <p>Only the methods whose names end in {@code Interruptibly} interrupt the task, and never after it has returned.
 * <b>An interrupt closes the socket that a virtual thread is blocked on, and any channel that it uses, for all their
 * users.</b> Do not ask for one if the task borrows a pooled connection or shares a {@code FileChannel}.
 */
public final class LoomLeases {
    private LoomLeases() {}

    /**
     * Starts a task.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> start(Lease parent, LeaseTask<? extends T> task) {
        return LoomLeases.<T>start(parent, task, value -> {});
    }

    /**
     * Starts a task, with a hook for a value that comes too late.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work
     * @param discard releases a value that nobody will receive
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> start(
            Lease parent, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        requireNonNull(task, "task");
        requireNonNull(discard, "discard");
        return RunningTask.<T>start(requireNonNull(parent, "parent").withCancel(), task, discard);
    }

    /**
     * Starts a task, with a timeout.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the task's budget, from now
     * @param task the work
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> start(
            Lease parent, Duration timeout, LeaseTask<? extends T> task) {
        return LoomLeases.<T>start(parent, timeout, task, value -> {});
    }

    /**
     * Starts a task, with a timeout and a hook for a value that comes too late.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the task's budget, from now
     * @param task the work
     * @param discard releases a value that nobody will receive
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> start(
            Lease parent, Duration timeout, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        requireNonNull(task, "task");
        requireNonNull(discard, "discard");
        return RunningTask.<T>start(requireNonNull(parent, "parent").withTimeout(timeout), task, discard);
    }

    /**
     * Like {@link #start(Lease, LeaseTask)}, but the end of the task's lease interrupts it.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> startInterruptibly(
            Lease parent, LeaseTask<? extends T> task) {
        return LoomLeases.<T>start(parent, InterruptFence.<T>around(task));
    }

    /**
     * Like {@link #start(Lease, LeaseTask, Consumer)}, but the end of the task's lease interrupts it.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work
     * @param discard releases a value that nobody will receive
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> startInterruptibly(
            Lease parent, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        return LoomLeases.<T>start(parent, InterruptFence.<T>around(task), discard);
    }

    /**
     * Like {@link #start(Lease, Duration, LeaseTask)}, but the end of the task's lease interrupts it.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the task's budget, from now
     * @param task the work
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> startInterruptibly(
            Lease parent, Duration timeout, LeaseTask<? extends T> task) {
        return LoomLeases.<T>start(parent, timeout, InterruptFence.<T>around(task));
    }

    /**
     * Like {@link #start(Lease, Duration, LeaseTask, Consumer)}, but the end of the task's lease interrupts it.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the task's budget, from now
     * @param task the work
     * @param discard releases a value that nobody will receive
     * @return the task's handle
     */
    public static <T extends @Nullable Object> RunningTask<T> startInterruptibly(
            Lease parent, Duration timeout, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        return LoomLeases.<T>start(parent, timeout, InterruptFence.<T>around(task), discard);
    }

    /**
     * Starts a task and {@linkplain RunningTask#await waits} for its result. An unchecked failure is thrown
     * as it is.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work
     * @return the task's value
     * @throws LeaseEndedException if the task's lease ended first; the work may still be running
     * @throws CompletionException around a checked failure of the task
     * @throws InterruptedException if this thread was interrupted first; the task is cancelled, or never started
     */
    public static <T extends @Nullable Object> T call(Lease parent, LeaseTask<? extends T> task)
            throws InterruptedException {
        throwIfInterrupted();
        return LoomLeases.<T>start(parent, task).await();
    }

    /**
     * Starts a task with a timeout, and {@linkplain RunningTask#await waits} for its result. An unchecked failure is thrown
     * as it is.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the task's budget, from now
     * @param task the work
     * @return the task's value
     * @throws LeaseEndedException if the task's lease ended first; the work may still be running
     * @throws CompletionException around a checked failure of the task
     * @throws InterruptedException if this thread was interrupted first; the task is cancelled, or never started
     */
    public static <T extends @Nullable Object> T call(Lease parent, Duration timeout, LeaseTask<? extends T> task)
            throws InterruptedException {
        throwIfInterrupted();
        return LoomLeases.<T>start(parent, timeout, task).await();
    }

    /**
     * Like {@link #call(Lease, LeaseTask)}, but the end of the task's lease interrupts it.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work
     * @return the task's value
     * @throws LeaseEndedException if the task's lease ended first; the work may still be running
     * @throws CompletionException around a checked failure of the task
     * @throws InterruptedException if this thread was interrupted first; the task is cancelled, or never started
     */
    public static <T extends @Nullable Object> T callInterruptibly(Lease parent, LeaseTask<? extends T> task)
            throws InterruptedException {
        return LoomLeases.<T>call(parent, InterruptFence.<T>around(task));
    }

    /**
     * Like {@link #call(Lease, Duration, LeaseTask)}, but the end of the task's lease interrupts it.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the task's budget, from now
     * @param task the work
     * @return the task's value
     * @throws LeaseEndedException if the task's lease ended first; the work may still be running
     * @throws CompletionException around a checked failure of the task
     * @throws InterruptedException if this thread was interrupted first; the task is cancelled, or never started
     */
    public static <T extends @Nullable Object> T callInterruptibly(
            Lease parent, Duration timeout, LeaseTask<? extends T> task) throws InterruptedException {
        return LoomLeases.<T>call(parent, timeout, InterruptFence.<T>around(task));
    }

    /**
     * {@return a publisher that runs blocking code on a new virtual thread for each subscriber, under a child lease of
     * its own} The producer starts at subscription, waits in {@code emit} for demand, and is never interrupted.
     * Cancelling the subscription ends the child, and {@code emit} then throws that ending.
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param producer emits the items; returning completes the stream, and throwing fails it
     */
    public static <T> Flow.Publisher<T> publisher(Lease parent, LeaseProducer<T> producer) {
        requireNonNull(parent, "parent");
        requireNonNull(producer, "producer");
        return subscriber -> {
            ProducerRun<T> run = new ProducerRun<>(producer, requireNonNull(subscriber, "subscriber"));
            if (run.open()) {
                RunningTask<@Nullable Void> task = LoomLeases.<@Nullable Void>start(parent, run);
                run.onCancel(task::cancel);
                var unused = task.toCompletableFuture().whenComplete((nothing, error) -> {
                    try {
                        run.finish(error);
                    } catch (Throwable fromSubscriber) {
                        LeaseErrors.report(fromSubscriber);
                    }
                });
            }
        };
    }

    private static void throwIfInterrupted() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }
}
