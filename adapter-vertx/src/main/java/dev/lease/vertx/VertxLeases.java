package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.Registration;
import dev.lease.spi.InterruptFence;
import io.vertx.core.Deployable;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Timer;
import io.vertx.core.Vertx;
import io.vertx.core.http.WebSocketBase;
import io.vertx.core.streams.ReadStream;
import io.vertx.core.streams.WriteStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Puts Vert.x's futures, blocking work, timers, verticles and streams under a lease.
 *
 * <p>A Vert.x future or stream cannot be cancelled. To stop the work behind one, and not just the wait for it, pass an
 * abort action or let the work observe its lease. Callbacks run on the context that made the binding, whichever thread
 * ends the lease.
 */
public final class VertxLeases {
    private VertxLeases() {}

    /**
     * {@return the future's outcome, or a {@link LeaseEndedException} if the lease ends first} This stops only the
     * waiting, which suits a future that others share.
     *
     * @param <T> the result's type
     * @param lease the caller's lease, which is never ended from here
     * @param future work that is under way
     */
    public static <T extends @Nullable Object> Future<T> bind(Lease lease, Future<? extends T> future) {
        return bind(lease, future, () -> {});
    }

    /**
     * {@return the future's outcome, or a {@link LeaseEndedException} after aborting it if the lease ends first}
     *
     * @param <T> the result's type
     * @param lease the caller's lease, which is never ended from here
     * @param future work that is under way
     * @param abort stops the work behind the future; runs once if the lease wins, and otherwise never
     */
    public static <T extends @Nullable Object> Future<T> bind(Lease lease, Future<? extends T> future, Runnable abort) {
        return bind(lease, future, abort, late -> {});
    }

    /**
     * {@return {@link #bind(Lease, Future, Runnable)}, with a discard hook} A value is either delivered or discarded.
     *
     * @param <T> the result's type
     * @param lease the caller's lease, which is never ended from here
     * @param future work that is under way
     * @param abort stops the work behind the future; runs once if the lease wins, and otherwise never
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> bind(
            Lease lease, Future<? extends T> future, Runnable abort, Consumer<? super T> discard) {
        requireNonNull(future, "future");
        requireNonNull(abort, "abort");
        FutureRun<T> run = FutureRun.observing(lease, discard);
        run.onStop(abort);
        return run.follow(future);
    }

    /**
     * {@return the same stream, cut off when the lease ends} The source is then aborted, and the exception handler gets
     * a {@link LeaseEndedException}, even if the stream is paused or that handler is set later. The end handler is not
     * called. Setting the item handler back to null also aborts the source, and signals nothing. The source's first
     * exception is taken to be its last signal.
     *
     * @param <T> the items' type
     * @param lease the caller's lease, which is never ended from here
     * @param source the stream, whose handlers belong to the result from now on
     * @param abort resets or closes what is behind the source; runs at most once
     */
    public static <T> ReadStream<T> bind(Lease lease, ReadStream<T> source, Runnable abort) {
        return bind(lease, source, abort, late -> {});
    }

    /**
     * {@return {@link #bind(Lease, ReadStream, Runnable)}, with a discard hook}
     *
     * @param <T> the items' type
     * @param lease the caller's lease, which is never ended from here
     * @param source the stream, whose handlers belong to the result from now on
     * @param abort resets or closes what is behind the source; runs at most once
     * @param discard receives each item that came too late
     */
    public static <T> ReadStream<T> bind(
            Lease lease, ReadStream<T> source, Runnable abort, Consumer<? super T> discard) {
        return BoundReadStream.bind(lease, source, abort, discard);
    }

    /**
     * {@return a future of piping a stream and ending the destination, which fails if the lease ends first} Unlike {@link
     * ReadStream#pipeTo}, it does not end the destination after a failure, so what was cut off never looks complete.
     *
     * @param <T> the items' type
     * @param lease the caller's lease, which is never ended from here
     * @param source the stream to read
     * @param destination the stream to write
     * @param abort resets or closes both streams; runs once if the pipe fails, for whatever reason
     */
    public static <T> Future<Void> pipe(Lease lease, ReadStream<T> source, WriteStream<T> destination, Runnable abort) {
        requireNonNull(destination, "destination");
        requireNonNull(abort, "abort");
        AtomicBoolean aborted = new AtomicBoolean();
        Runnable abortOnce = () -> {
            if (!aborted.getAndSet(true)) {
                abort.run();
            }
        };
        Future<Void> piped =
                bind(lease, source, abortOnce).pipe().endOnFailure(false).to(destination);
        return bind(lease, piped, abortOnce).onFailure(error -> abortOnce.run());
    }

    /**
     * {@return the outcome of work that is started now, under a child lease of its own} The child is closed when the
     * work completes. If it ends first the future fails with a {@link LeaseEndedException}; under a parent that has
     * already ended the work is not started.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param work starts the work, given the child; what it throws fails the future
     */
    public static <T extends @Nullable Object> Future<T> deferFuture(
            Lease parent, Function<? super Lease, ? extends Future<? extends T>> work) {
        return deferFuture(parent, work, late -> {});
    }

    /**
     * {@return {@link #deferFuture(Lease, Function)}, with a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param work starts the work, given the child; what it throws fails the future
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> deferFuture(
            Lease parent, Function<? super Lease, ? extends Future<? extends T>> work, Consumer<? super T> discard) {
        requireNonNull(work, "work");
        return FutureRun.<T>owning(child(parent), discard).start(work);
    }

    /**
     * {@return {@link #deferFuture(Lease, Function)}, with a timeout}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's own budget, counted from this call
     * @param work starts the work, given the child; what it throws fails the future
     */
    public static <T extends @Nullable Object> Future<T> deferFuture(
            Lease parent, Duration timeout, Function<? super Lease, ? extends Future<? extends T>> work) {
        return deferFuture(parent, timeout, work, late -> {});
    }

    /**
     * {@return {@link #deferFuture(Lease, Function)}, with a timeout and a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's own budget, counted from this call
     * @param work starts the work, given the child; what it throws fails the future
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> deferFuture(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends Future<? extends T>> work,
            Consumer<? super T> discard) {
        requireNonNull(work, "work");
        return FutureRun.<T>owning(child(parent, timeout), discard).start(work);
    }

    /**
     * {@return {@link #deferFuture(Lease, Function)} for blocking work, which runs unordered on the worker pool} The
     * child is its {@link Lease#current()}. A task whose lease ends while it is queued never starts. One that is running
     * is not interrupted, and the future fails without waiting for it. If the pool closes with the task still queued, the
     * child ends as {@code SHUTDOWN}.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     */
    public static <T extends @Nullable Object> Future<T> blockingFuture(
            Lease parent, Vertx vertx, LeaseTask<? extends T> task) {
        return blockingFuture(parent, vertx, task, late -> {});
    }

    /**
     * {@return {@link #blockingFuture(Lease, Vertx, LeaseTask)}, with a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> blockingFuture(
            Lease parent, Vertx vertx, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        return BlockingWork.submit(child(parent), vertx, task, discard);
    }

    /**
     * {@return {@link #blockingFuture(Lease, Vertx, LeaseTask)}, with a timeout}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's own budget, counted from this call
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     */
    public static <T extends @Nullable Object> Future<T> blockingFuture(
            Lease parent, Duration timeout, Vertx vertx, LeaseTask<? extends T> task) {
        return blockingFuture(parent, timeout, vertx, task, late -> {});
    }

    /**
     * {@return {@link #blockingFuture(Lease, Vertx, LeaseTask)}, with a timeout and a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's own budget, counted from this call
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> blockingFuture(
            Lease parent, Duration timeout, Vertx vertx, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        return BlockingWork.submit(child(parent, timeout), vertx, task, discard);
    }

    /**
     * {@return {@link #blockingFuture(Lease, Vertx, LeaseTask)}, but the lease's end also interrupts the task} The
     * interrupt never reaches the worker's next task.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     */
    public static <T extends @Nullable Object> Future<T> blockingFutureInterruptibly(
            Lease parent, Vertx vertx, LeaseTask<? extends T> task) {
        return blockingFutureInterruptibly(parent, vertx, task, late -> {});
    }

    /**
     * {@return {@link #blockingFutureInterruptibly(Lease, Vertx, LeaseTask)}, with a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> blockingFutureInterruptibly(
            Lease parent, Vertx vertx, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        return blockingFuture(parent, vertx, InterruptFence.<T>around(task), discard);
    }

    /**
     * {@return {@link #blockingFutureInterruptibly(Lease, Vertx, LeaseTask)}, with a timeout}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's own budget, counted from this call
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     */
    public static <T extends @Nullable Object> Future<T> blockingFutureInterruptibly(
            Lease parent, Duration timeout, Vertx vertx, LeaseTask<? extends T> task) {
        return blockingFutureInterruptibly(parent, timeout, vertx, task, late -> {});
    }

    /**
     * {@return {@link #blockingFutureInterruptibly(Lease, Vertx, LeaseTask)}, with a timeout and a discard hook}
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's own budget, counted from this call
     * @param vertx the Vert.x instance
     * @param task the blocking work, given the child
     * @param discard receives a value that lost to the lease
     */
    public static <T extends @Nullable Object> Future<T> blockingFutureInterruptibly(
            Lease parent, Duration timeout, Vertx vertx, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        return blockingFuture(parent, timeout, vertx, InterruptFence.<T>around(task), discard);
    }

    /**
     * Waits for a future on a thread that may block. In a virtual-thread verticle, the verticle's other tasks run
     * meanwhile. In a worker verticle they do not, so there the future must belong to another context.
     *
     * @param <T> the result's type
     * @param lease the caller's lease, which is never ended from here
     * @param future work that is under way
     * @return the future's value
     * @throws LeaseEndedException if the lease ends first
     * @throws java.util.concurrent.CompletionException around a checked failure; an unchecked one is thrown as it is
     * @throws InterruptedException if this thread is interrupted first
     * @throws IllegalStateException on an event loop, which must not block
     */
    public static <T extends @Nullable Object> T await(Lease lease, Future<? extends T> future)
            throws InterruptedException {
        return await(lease, future, () -> {});
    }

    /**
     * Like {@link #await(Lease, Future)}, and aborts the work if the wait is cut short.
     *
     * @param <T> the result's type
     * @param lease the caller's lease, which is never ended from here
     * @param future work that is under way
     * @param abort stops the work behind the future; runs once if the lease or an interrupt wins
     * @return the future's value
     * @throws LeaseEndedException if the lease ends first
     * @throws java.util.concurrent.CompletionException around a checked failure; an unchecked one is thrown as it is
     * @throws InterruptedException if this thread is interrupted first
     * @throws IllegalStateException on an event loop, which must not block
     */
    public static <T extends @Nullable Object> T await(Lease lease, Future<? extends T> future, Runnable abort)
            throws InterruptedException {
        return await(lease, future, abort, late -> {});
    }

    /**
     * Like {@link #await(Lease, Future, Runnable)}, with a discard hook.
     *
     * @param <T> the result's type
     * @param lease the caller's lease, which is never ended from here
     * @param future work that is under way
     * @param abort stops the work behind the future; runs once if the lease or an interrupt wins
     * @param discard receives a value that lost to the lease or an interrupt
     * @return the future's value
     * @throws LeaseEndedException if the lease ends first
     * @throws java.util.concurrent.CompletionException around a checked failure; an unchecked one is thrown as it is
     * @throws InterruptedException if this thread is interrupted first
     * @throws IllegalStateException on an event loop, which must not block
     */
    public static <T extends @Nullable Object> T await(
            Lease lease, Future<? extends T> future, Runnable abort, Consumer<? super T> discard)
            throws InterruptedException {
        return BlockingWait.await(lease, future, abort, discard);
    }

    /**
     * {@return a future that succeeds when the lease ends} It listens until then, so ask a long-lived lease once and
     * keep the future.
     *
     * @param lease the lease to watch
     */
    public static Future<Ending> done(Lease lease) {
        CompletableFuture<Ending> ending = new CompletableFuture<>();
        requireNonNull(lease, "lease").onEnd(ending::complete);
        return Origin.current().futureOf(ending);
    }

    /**
     * {@return a future that succeeds after a delay, or fails with a {@link LeaseEndedException} if the lease ends
     * first} It keeps time by the lease's clock, so no verticle's undeployment can lose it.
     *
     * @param lease the caller's lease
     * @param duration the delay; zero or negative for none
     */
    public static Future<Void> sleep(Lease lease, Duration duration) {
        FutureRun<Deadline> run = FutureRun.observing(lease, late -> {});
        Deadline due = Deadline.after(lease.clock(), requireNonNull(duration, "duration"));
        if (due.isExpired()) {
            run.succeed(due);
        } else if (run.binding().start()) {
            Registration timer = lease.clock().schedule(due.nanoTime(), () -> run.succeed(due));
            run.binding().onStop(timer::remove);
        }
        return run.future().mapEmpty();
    }

    /**
     * Sets a one-shot timer that is cancelled when the lease ends. Vert.x silently drops a verticle's timers when it is
     * undeployed, so in a verticle use a descendant of its {@link #verticleLease}.
     *
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param delay rounded up to a whole millisecond, and to at least one
     * @param action runs on the caller's context, unless the timer's lease has ended
     * @return the timer's lease: cancel it to cancel the timer. It is closed when the timer fires
     */
    public static CancellableLease setTimer(Lease parent, Vertx vertx, Duration delay, Runnable action) {
        return Timers.once(parent, vertx, delay, action);
    }

    /**
     * Sets a periodic timer that is cancelled when the lease ends, as {@link #setTimer} does for a one-shot timer.
     *
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param period rounded up to a whole millisecond
     * @param action runs on the caller's context, and is given the timer's lease
     * @return the timer's lease: cancel it to cancel the timer
     * @throws IllegalArgumentException unless the period is positive
     */
    public static CancellableLease setPeriodic(
            Lease parent, Vertx vertx, Duration period, Handler<? super CancellableLease> action) {
        return Timers.periodic(parent, vertx, period, action);
    }

    /**
     * {@return a child lease that lasts as long as a timer is pending} It ends as {@code CANCELLED} if the timer is
     * cancelled, and as {@code CLOSED} if it fires. If the lease ends first, the timer is cancelled.
     *
     * @param parent the caller's lease, which is never ended from here
     * @param timer the timer
     */
    public static CancellableLease timerLease(Lease parent, Timer timer) {
        return Timers.leaseOf(parent, timer);
    }

    /**
     * {@return a child lease that lasts as long as a WebSocket, a server's or a client's, is open} It ends as {@code
     * CLOSED} if the socket is closed with the normal status, 1000, and as {@code CANCELLED} if it ends in any other way.
     * If the lease ends first the socket is closed: with 1000 if the lease was closed, and otherwise with 1001, "going
     * away". None of the socket's handlers is set. It is looked at every 10 ms instead.
     *
     * @param parent the server's or verticle's lease, which is never ended from here. The lease of the request that was
     *     upgraded will not do, since the upgrade closes it
     * @param socket an open WebSocket
     */
    public static CancellableLease webSocketLease(Lease parent, WebSocketBase socket) {
        return WebSockets.leaseOf(parent, socket);
    }

    /**
     * {@return a child lease that ends as {@code SHUTDOWN} when the calling verticle is undeployed or fails to start}
     * Outside a verticle, it ends when Vert.x closes. Call it once, from {@code start}: each call deploys an empty child
     * verticle, which stays as long as the caller does.
     *
     * @param parent the lease to derive from
     * @param vertx the Vert.x instance
     */
    public static Lease verticleLease(Lease parent, Vertx vertx) {
        return Deployments.leaseOfCurrent(parent, vertx);
    }

    /**
     * {@return the id of a deployment that is undeployed when the lease ends} The deployment has a child lease, which
     * ends as {@code SHUTDOWN} before {@code stop} is called if anything else undeploys it. If the parent ends during
     * {@code start}, the future fails at once, and the verticle is undeployed when it has started.
     *
     * @param parent the caller's lease, which is never ended from here
     * @param vertx the Vert.x instance
     * @param options how to deploy
     * @param factory makes each instance of the verticle, given the deployment's lease
     */
    public static Future<String> deploy(
            Lease parent,
            Vertx vertx,
            DeploymentOptions options,
            Function<? super Lease, ? extends Deployable> factory) {
        return Deployments.deploy(parent, vertx, options, factory);
    }

    private static CancellableLease child(Lease parent) {
        return requireNonNull(parent, "parent").withCancel();
    }

    private static CancellableLease child(Lease parent, Duration timeout) {
        return requireNonNull(parent, "parent").withTimeout(timeout);
    }
}
