package dev.lease.jdk;

import static dev.lease.jdk.LeaseBlocking.child;
import static dev.lease.jdk.LeaseBlocking.interruptible;
import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.spi.InterruptFence;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Bridges between leases and {@link CompletableFuture}, {@link CompletionStage} and {@link Future}.
 *
 * <p>Each method that returns a future returns a new one. If the lease wins, it fails with a {@link
 * dev.lease.LeaseEndedException} and does not read as cancelled. Completing it in any way, as {@code cancel} and {@code
 * orTimeout} do, gives up the work. Cancelling a stage that depends on it does not, as is usual for futures.
 *
 * <p>Its dependents run on the thread that completes it, which may be the one that ends the lease or a timer's. A
 * failure of the work that comes too late goes to {@link dev.lease.LeaseErrors}, unless the cancellation provoked it or
 * the work is shared.
 *
 * <p>The caller's lease is never ended from here. A {@code timeout} counts from the call, and never outlasts the
 * caller's deadline.
 *
 * <p>A {@code discard} hook receives a value that came too late to be delivered. What it throws goes to {@code
 * LeaseErrors}, except a {@link NullPointerException} for a value that is null. Work that is not shared and has no hook
 * passes such a value to the nearest hook further out, which may ignore it by throwing {@link ClassCastException}, as a
 * lambda for another type does.
 */
public final class LeaseFutures {
    private LeaseFutures() {}

    /**
     * {@return a future with the outcome of shared work, or the lease's ending if that comes first} The work is left
     * alone: the end of the lease, or cancelling the result, only stops the waiting. To cancel the work too, use {@link
     * #bindOwned(Lease, CompletionStage) bindOwned}.
     *
     * <p>A {@code CompletableFuture} keeps nothing of a wait that was given up, so a long-lived one may be bound any
     * number of times.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     */
    public static <T extends @Nullable Object> CompletableFuture<T> bind(
            Lease lease, CompletionStage<? extends T> stage) {
        return BoundFuture.bind(lease, stage, false, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #bind(Lease, CompletionStage) bind} that stays to release a late value} This suits work that
     * cannot be stopped, and whose result is the caller's alone.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> bind(
            Lease lease, CompletionStage<? extends T> stage, Consumer<? super T> discard) {
        return BoundFuture.bind(lease, stage, false, discard);
    }

    /**
     * {@return a future with the outcome of the caller's own work, or the lease's ending if that comes first} The end
     * of the lease, or cancelling the result, calls {@code cancel(true)} on the work. On a plain {@code
     * CompletableFuture} that reaches neither its task nor earlier stages; to reach those, give them a lease with
     * {@link #defer(Lease, Function) defer}.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     */
    public static <T extends @Nullable Object> CompletableFuture<T> bindOwned(
            Lease lease, CompletionStage<? extends T> stage) {
        return BoundFuture.bind(lease, stage, true, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #bindOwned(Lease, CompletionStage) bindOwned} with a discard hook} Once the work's future is
     * cancelled, {@code complete} returns false to its producer, which must release that value itself.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> bindOwned(
            Lease lease, CompletionStage<? extends T> stage, Consumer<? super T> discard) {
        return BoundFuture.bind(lease, stage, true, discard);
    }

    /**
     * {@return the outcome of work that is started now, under a child lease of its own} Under an ended parent it is not
     * started. Cancelling the result ends the child as {@code CANCELLED}, and the work's outcome ends it as {@code
     * CLOSED}. What the function throws fails the result.
     *
     * <p>The stage that the function returns is owned, and is cancelled when the child ends. To protect a shared one,
     * return {@code bind(lease, shared)}.
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param work starts the work, on this thread
     */
    public static <T extends @Nullable Object> CompletableFuture<T> defer(
            Lease parent, Function<? super Lease, ? extends CompletionStage<? extends T>> work) {
        return defer(parent, work, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #defer(Lease, Function) defer} with a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param work starts the work, on this thread
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> defer(
            Lease parent,
            Function<? super Lease, ? extends CompletionStage<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundFuture.defer(child(parent, null), work, discard);
    }

    /**
     * {@return a {@link #defer(Lease, Function) defer} whose child has a timeout}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work starts the work, on this thread
     */
    public static <T extends @Nullable Object> CompletableFuture<T> defer(
            Lease parent, Duration timeout, Function<? super Lease, ? extends CompletionStage<? extends T>> work) {
        return defer(parent, timeout, work, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #defer(Lease, Function) defer} with a timeout and a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work starts the work, on this thread
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> defer(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends CompletionStage<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundFuture.defer(child(parent, requireNonNull(timeout, "timeout")), work, discard);
    }

    /**
     * {@return the outcome of a blocking task that runs on an executor, under a child lease of its own} The child is
     * also {@link Lease#current()} there. The task is skipped if the child ends while it is queued, and is never
     * interrupted. The executor's rejection fails the result.
     *
     * <p>If the executor is a service that stops without running the task, the child ends as {@code SHUTDOWN}: at once
     * under a wrapper from {@link LeaseExecutors}, and otherwise within a second of the service's termination.
     *
     * <p>The result fails as soon as the child ends, when the task may still be running.
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param task the blocking work
     * @param executor runs the task
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blocking(
            Lease parent, LeaseTask<? extends T> task, Executor executor) {
        return blocking(parent, task, executor, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #blocking(Lease, LeaseTask, Executor) blocking} with a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param task the blocking work
     * @param executor runs the task
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blocking(
            Lease parent, LeaseTask<? extends T> task, Executor executor, Consumer<? super T> discard) {
        return BlockingTask.submit(child(parent, null), task, executor, discard);
    }

    /**
     * {@return a {@link #blocking(Lease, LeaseTask, Executor) blocking} whose child has a timeout}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param task the blocking work
     * @param executor runs the task
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blocking(
            Lease parent, Duration timeout, LeaseTask<? extends T> task, Executor executor) {
        return blocking(parent, timeout, task, executor, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #blocking(Lease, LeaseTask, Executor) blocking} with a timeout and a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param task the blocking work
     * @param executor runs the task
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blocking(
            Lease parent,
            Duration timeout,
            LeaseTask<? extends T> task,
            Executor executor,
            Consumer<? super T> discard) {
        return BlockingTask.submit(child(parent, requireNonNull(timeout, "timeout")), task, executor, discard);
    }

    /**
     * {@return a {@link #blocking(Lease, LeaseTask, Executor) blocking} whose thread is interrupted when the child
     * ends} No interrupt outlasts the task. An interrupt closes any channel that the task is using, for all its users:
     * see {@link InterruptFence}.
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param task the blocking work
     * @param executor runs the task
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blockingInterruptibly(
            Lease parent, LeaseTask<? extends T> task, Executor executor) {
        return blockingInterruptibly(parent, task, executor, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #blockingInterruptibly(Lease, LeaseTask, Executor) blockingInterruptibly} with a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param task the blocking work
     * @param executor runs the task
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blockingInterruptibly(
            Lease parent, LeaseTask<? extends T> task, Executor executor, Consumer<? super T> discard) {
        return BlockingTask.submit(child(parent, null), interruptible(task), executor, discard);
    }

    /**
     * {@return a {@link #blockingInterruptibly(Lease, LeaseTask, Executor) blockingInterruptibly} whose child has a
     * timeout}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param task the blocking work
     * @param executor runs the task
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blockingInterruptibly(
            Lease parent, Duration timeout, LeaseTask<? extends T> task, Executor executor) {
        return blockingInterruptibly(parent, timeout, task, executor, LateOutcomes.DROP);
    }

    /**
     * {@return a {@link #blockingInterruptibly(Lease, LeaseTask, Executor) blockingInterruptibly} with a timeout and a
     * discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param task the blocking work
     * @param executor runs the task
     * @param discard releases a late value
     */
    public static <T extends @Nullable Object> CompletableFuture<T> blockingInterruptibly(
            Lease parent,
            Duration timeout,
            LeaseTask<? extends T> task,
            Executor executor,
            Consumer<? super T> discard) {
        return BlockingTask.submit(
                child(parent, requireNonNull(timeout, "timeout")), interruptible(task), executor, discard);
    }

    /**
     * Waits for shared work, and leaves it alone if the lease ends or this thread is interrupted. An unchecked failure
     * of the work is thrown as it is.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     * @return the work's value
     * @throws dev.lease.LeaseEndedException if the lease ended first
     * @throws CompletionException around a checked failure of the work
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T await(Lease lease, CompletionStage<? extends T> stage)
            throws InterruptedException {
        return FutureWaits.awaitStage(lease, stage, false, LateOutcomes.DROP);
    }

    /**
     * Like {@link #await(Lease, CompletionStage) await}, with a discard hook.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     * @param discard releases a late value
     * @return the work's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T await(
            Lease lease, CompletionStage<? extends T> stage, Consumer<? super T> discard) throws InterruptedException {
        return FutureWaits.awaitStage(lease, stage, false, discard);
    }

    /**
     * Same as {@link #await(Lease, CompletionStage) await}, for the class that is both a stage and a future.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param future the work
     * @return the work's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T await(Lease lease, CompletableFuture<? extends T> future)
            throws InterruptedException {
        return FutureWaits.awaitStage(lease, requireNonNull(future, "future"), false, LateOutcomes.DROP);
    }

    /**
     * Like {@link #await(Lease, CompletionStage) await}, for any {@code Future}. One that is not a stage can only be
     * waited for in {@code get()}, which the lease's end breaks with a fenced interrupt of this thread. A {@code
     * ForkJoinTask} may be running in that call, and would see it.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param future the work
     * @return the work's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T await(Lease lease, Future<? extends T> future)
            throws InterruptedException {
        return FutureWaits.awaitFuture(lease, future, false);
    }

    /**
     * Like {@link #await(Lease, CompletionStage) await}, but calls {@code cancel(true)} on the work if the lease ends
     * or this thread is interrupted.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     * @return the work's value
     * @throws dev.lease.LeaseEndedException if the lease ended first
     * @throws CompletionException around a checked failure of the work
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T awaitOwned(Lease lease, CompletionStage<? extends T> stage)
            throws InterruptedException {
        return FutureWaits.awaitStage(lease, stage, true, LateOutcomes.DROP);
    }

    /**
     * Like {@link #awaitOwned(Lease, CompletionStage) awaitOwned}, with a discard hook.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param stage the work
     * @param discard releases a late value
     * @return the work's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T awaitOwned(
            Lease lease, CompletionStage<? extends T> stage, Consumer<? super T> discard) throws InterruptedException {
        return FutureWaits.awaitStage(lease, stage, true, discard);
    }

    /**
     * Same as {@link #awaitOwned(Lease, CompletionStage) awaitOwned}, for the class that is both a stage and a future.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param future the work
     * @return the work's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T awaitOwned(Lease lease, CompletableFuture<? extends T> future)
            throws InterruptedException {
        return FutureWaits.awaitStage(lease, requireNonNull(future, "future"), true, LateOutcomes.DROP);
    }

    /**
     * Like {@link #awaitOwned(Lease, CompletionStage) awaitOwned}, for any {@code Future}.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param future the work
     * @return the work's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T extends @Nullable Object> T awaitOwned(Lease lease, Future<? extends T> future)
            throws InterruptedException {
        return FutureWaits.awaitFuture(lease, future, true);
    }

    /**
     * {@return a new future that succeeds with the lease's ending} Cancel it when it is no longer needed: that removes
     * its listener, and does not end the lease.
     *
     * @param lease the lease to follow
     */
    public static CompletableFuture<Ending> done(Lease lease) {
        return BoundFuture.endingOf(requireNonNull(lease, "lease"));
    }

    /**
     * {@return a future that succeeds after a delay on the lease's clock, or fails as soon as the lease ends}
     *
     * @param lease the lease to follow
     * @param duration the delay; zero or negative for none
     */
    public static CompletableFuture<@Nullable Void> sleep(Lease lease, Duration duration) {
        return BoundFuture.sleep(requireNonNull(lease, "lease"), requireNonNull(duration, "duration"));
    }
}
