package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseIterable;
import dev.lease.LeaseProducer;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.jdk.RetryPolicy;
import dev.lease.spi.Binding;
import dev.lease.spi.InterruptFence;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.concurrent.Queues;
import reactor.util.context.ContextView;
import reactor.util.retry.Retry;

/**
 * Runs a {@link Mono} or a {@link Flux} under a {@link Lease}.
 *
 * <p>Under an ended lease the source is not subscribed to. When the lease ends, the source is cancelled and the
 * subscriber then gets a {@link LeaseEndedException} of its own, both on the thread that noticed the end. An item that
 * comes too late goes to the subscriber's {@code doOnDiscard} hook. An error that comes too late goes to Reactor's
 * {@code onErrorDropped} hook, unless it merely follows from the cancellation.
 *
 * <p>If one ending stops several bindings of a chain, the outermost decides. Those inside it are cancelled and not
 * failed, so a retry or a fallback between them does not run.
 *
 * <p>The source sees its subscriber's Context, with its lease added under the key {@code Lease.class}; see {@link
 * #leaseOf}. All methods throw {@link NullPointerException} for a null argument.
 */
public final class ReactorLeases {
    private ReactorLeases() {}

    /**
     * {@return the source, cancelled and failed if the lease ends before it has a result} A cancel that follows the
     * value does not reach the source. Under {@link Lease#background()} this is the source itself.
     *
     * @param <T> the value's type
     * @param lease the caller's lease, which is never ended from here
     * @param source what to subscribe to
     */
    public static <T> Mono<T> bind(Lease lease, Mono<T> source) {
        return BoundMono.of(requireNonNull(lease, "lease"), requireNonNull(source, "source"), null);
    }

    /**
     * {@return the source, cancelled and failed if the lease ends before it does} The lease covers the whole stream,
     * and its ending needs no demand. Under {@link Lease#background()} this is the source itself.
     *
     * @param <T> the items' type
     * @param lease the caller's lease, which is never ended from here
     * @param source what to subscribe to
     */
    public static <T> Flux<T> bind(Lease lease, Flux<T> source) {
        return BoundFlux.of(requireNonNull(lease, "lease"), requireNonNull(source, "source"), null);
    }

    /**
     * {@return {@link #bind(Lease, Mono)} as an argument for {@link Mono#transform}}
     *
     * @param <T> the value's type
     * @param lease the caller's lease, which is never ended from here
     */
    public static <T> Function<Mono<T>, Mono<T>> boundToMono(Lease lease) {
        requireNonNull(lease, "lease");
        return source -> bind(lease, source);
    }

    /**
     * {@return a {@link #boundToMono(Lease)} that signals the lease's ending on a scheduler} The source is still
     * cancelled at once, and its own signals stay on their threads.
     *
     * @param <T> the value's type
     * @param lease the caller's lease, which is never ended from here
     * @param scheduler where the ending is signalled; if it rejects that, the thread that noticed the end is used
     */
    public static <T> Function<Mono<T>, Mono<T>> boundToMono(Lease lease, Scheduler scheduler) {
        requireNonNull(lease, "lease");
        requireNonNull(scheduler, "scheduler");
        return source -> BoundMono.of(lease, requireNonNull(source, "source"), scheduler);
    }

    /**
     * {@return {@link #bind(Lease, Flux)} as an argument for {@link Flux#transform}}
     *
     * @param <T> the items' type
     * @param lease the caller's lease, which is never ended from here
     */
    public static <T> Function<Flux<T>, Flux<T>> boundToFlux(Lease lease) {
        requireNonNull(lease, "lease");
        return source -> bind(lease, source);
    }

    /**
     * {@return a {@link #boundToFlux(Lease)} that signals the lease's ending on a scheduler} The source is still
     * cancelled at once, and its own signals stay on their threads.
     *
     * @param <T> the items' type
     * @param lease the caller's lease, which is never ended from here
     * @param scheduler where the ending is signalled; if it rejects that, the thread that noticed the end is used
     */
    public static <T> Function<Flux<T>, Flux<T>> boundToFlux(Lease lease, Scheduler scheduler) {
        requireNonNull(lease, "lease");
        requireNonNull(scheduler, "scheduler");
        return source -> BoundFlux.of(lease, requireNonNull(source, "source"), scheduler);
    }

    /**
     * {@return a {@code Mono} that gives each subscription a child lease, and binds the work to it} Cancelling the
     * subscription ends the child as {@link Reason#CANCELLED}. Otherwise it ends with its parent, or as {@link
     * Reason#CLOSED} just before the value, completion or error is passed on. So work that must outlive the value, such
     * as a response's body, belongs in {@link #deferFlux(Lease, Function)} or under {@link Lease#detached()}.
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Mono<T> deferMono(Lease parent, Function<? super Lease, ? extends Mono<? extends T>> work) {
        return DeferredMono.of(new ChildLeases(requireNonNull(parent, "parent"), null), work);
    }

    /**
     * {@return a {@link #deferMono(Lease, Function)} whose child also has a timeout}
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout counts from each subscription, and never outlasts the parent's deadline
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Mono<T> deferMono(
            Lease parent, Duration timeout, Function<? super Lease, ? extends Mono<? extends T>> work) {
        return DeferredMono.of(
                new ChildLeases(requireNonNull(parent, "parent"), requireNonNull(timeout, "timeout")), work);
    }

    /**
     * {@return a {@link #deferMono(Lease, Function)} whose parent is the {@linkplain #leaseOf Context's lease}}
     *
     * @param <T> the value's type
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Mono<T> deferMono(Function<? super Lease, ? extends Mono<? extends T>> work) {
        return DeferredMono.of(new ChildLeases(null, null), work);
    }

    /**
     * {@return a {@link #deferMono(Lease, Duration, Function)} whose parent is the {@linkplain #leaseOf Context's
     * lease}}
     *
     * @param <T> the value's type
     * @param timeout counts from each subscription, and never outlasts the parent's deadline
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Mono<T> deferMono(Duration timeout, Function<? super Lease, ? extends Mono<? extends T>> work) {
        return DeferredMono.of(new ChildLeases(null, requireNonNull(timeout, "timeout")), work);
    }

    /**
     * {@return a {@code Flux} that gives each subscription a child lease, and binds the work to it} Cancelling the
     * subscription ends the child as {@link Reason#CANCELLED}. Otherwise it ends with its parent, or as {@link
     * Reason#CLOSED} just before the completion or error is passed on.
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Flux<T> deferFlux(Lease parent, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return DeferredFlux.of(new ChildLeases(requireNonNull(parent, "parent"), null), work);
    }

    /**
     * {@return a {@link #deferFlux(Lease, Function)} whose child also has a timeout}
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout counts from each subscription, and never outlasts the parent's deadline
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Flux<T> deferFlux(
            Lease parent, Duration timeout, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return DeferredFlux.of(
                new ChildLeases(requireNonNull(parent, "parent"), requireNonNull(timeout, "timeout")), work);
    }

    /**
     * {@return a {@link #deferFlux(Lease, Function)} whose parent is the {@linkplain #leaseOf Context's lease}}
     *
     * @param <T> the items' type
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Flux<T> deferFlux(Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return DeferredFlux.of(new ChildLeases(null, null), work);
    }

    /**
     * {@return a {@link #deferFlux(Lease, Duration, Function)} whose parent is the {@linkplain #leaseOf Context's
     * lease}}
     *
     * @param <T> the items' type
     * @param timeout counts from each subscription, and never outlasts the parent's deadline
     * @param work makes the source for one subscription; not called if the lease has ended by then
     */
    public static <T> Flux<T> deferFlux(
            Duration timeout, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return DeferredFlux.of(new ChildLeases(null, requireNonNull(timeout, "timeout")), work);
    }

    /**
     * {@return a {@link #deferMono(Lease, Function)} for a future that the subscription owns} The future is started at
     * the first request. The parent's end, or a cancel, calls {@code cancel(true)} on it. Its failure arrives without a
     * {@link CompletionException} around it, and null means an empty {@code Mono}.
     *
     * <p>To wait for a shared future and leave it running, bind {@code Mono.fromFuture(future, true)} instead.
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param work starts the future for one subscription
     */
    public static <T> Mono<T> deferFuture(
            Lease parent, Function<? super Lease, ? extends CompletionStage<? extends @Nullable T>> work) {
        requireNonNull(work, "work");
        return deferMono(parent, lease -> OnDemandMono.<T>ofFuture(lease, work));
    }

    /**
     * {@return a {@link #deferMono(Lease, Function)} for blocking code, run on {@link Schedulers#boundedElastic()}} The
     * task is queued at the first request, and never starts once its lease has ended. It has that lease as {@link
     * Lease#current()} and is not interrupted. The subscriber learns of the lease's end at once, without waiting for
     * the task.
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work; null from it means an empty {@code Mono}
     */
    public static <T> Mono<T> blockingMono(Lease parent, LeaseTask<? extends @Nullable T> task) {
        return blockingMono(parent, task, Schedulers.boundedElastic());
    }

    /**
     * {@return a {@link #blockingMono(Lease, LeaseTask)} on the given scheduler}
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work; null from it means an empty {@code Mono}
     * @param scheduler runs the task; its rejection is the {@code Mono}'s error, and its disposal ends the task's lease
     *     as {@link Reason#SHUTDOWN}
     */
    public static <T> Mono<T> blockingMono(Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        return BlockingMono.<T>of(parent, task, scheduler);
    }

    /**
     * {@return a {@link #blockingMono(Lease, LeaseTask)} whose task is interrupted when its lease ends} No interrupt
     * arrives after the task has returned. Beware that an interrupt closes any {@code InterruptibleChannel} that the
     * task is using, for all its users, and a virtual thread's socket.
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work; null from it means an empty {@code Mono}
     */
    public static <T> Mono<T> blockingMonoInterruptibly(Lease parent, LeaseTask<? extends @Nullable T> task) {
        return blockingMonoInterruptibly(parent, task, Schedulers.boundedElastic());
    }

    /**
     * {@return a {@link #blockingMonoInterruptibly(Lease, LeaseTask)} on the given scheduler}
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the work; null from it means an empty {@code Mono}
     * @param scheduler runs the task; its rejection is the {@code Mono}'s error
     */
    public static <T> Mono<T> blockingMonoInterruptibly(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        return BlockingMono.<T>of(parent, InterruptFence.<@Nullable T>around(task), scheduler);
    }

    /**
     * {@return a {@code Flux} that runs blocking code on {@link Schedulers#boundedElastic()} for each subscription, under a
     * child lease of its own} The producer starts at subscription, waits in {@code emit} for demand, and is never
     * interrupted. It holds its thread until it returns. Cancelling the subscription ends the child, and {@code emit}
     * then throws that ending.
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param producer emits the items; returning completes the stream, and throwing fails it
     */
    public static <T> Flux<T> blockingFlux(Lease parent, LeaseProducer<T> producer) {
        return blockingFlux(parent, producer, Schedulers.boundedElastic());
    }

    /**
     * {@return a {@link #blockingFlux(Lease, LeaseProducer) blockingFlux} on the given scheduler}
     *
     * @param <T> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param producer emits the items; returning completes the stream, and throwing fails it
     * @param scheduler runs the producer, on a thread that may block
     */
    public static <T> Flux<T> blockingFlux(Lease parent, LeaseProducer<T> producer, Scheduler scheduler) {
        return BlockingFlux.of(parent, producer, scheduler);
    }

    /**
     * Subscribes on this thread and blocks for the result. The lease's end or an interrupt cancels the source.
     *
     * @param <T> the value's type
     * @param lease the caller's lease, which is never ended from here
     * @param source what to subscribe to
     * @return the value, or null if the source is empty
     * @throws LeaseEndedException if the lease ends first
     * @throws CompletionException around a checked error of the source; an unchecked one is thrown as it is
     * @throws InterruptedException if this thread is interrupted first; the source is cancelled and the flag is clear
     * @throws IllegalStateException on a thread that Reactor knows as non-blocking
     */
    public static <T> @Nullable T await(Lease lease, Mono<T> source) throws InterruptedException {
        return AwaitSubscriber.await(requireNonNull(lease, "lease"), requireNonNull(source, "source"), null);
    }

    /**
     * Like {@link #await(Lease, Mono)}, for a value that must be released if it is not returned.
     *
     * @param <T> the value's type
     * @param lease the caller's lease, which is never ended from here
     * @param source what to subscribe to
     * @param discard receives a value that came too late, from the source or from a binding inside it that has no {@code
     *     doOnDiscard}. A {@link ClassCastException} ignores one of the latter; anything else that it throws goes to
     *     {@link LeaseErrors}
     * @return the value, or null if the source is empty
     * @throws LeaseEndedException if the lease ends first
     * @throws CompletionException around a checked error of the source; an unchecked one is thrown as it is
     * @throws InterruptedException if this thread is interrupted first; the source is cancelled and the flag is clear
     * @throws IllegalStateException on a thread that Reactor knows as non-blocking
     */
    public static <T> @Nullable T await(Lease lease, Mono<T> source, Consumer<? super T> discard)
            throws InterruptedException {
        return AwaitSubscriber.await(
                requireNonNull(lease, "lease"), requireNonNull(source, "source"), requireNonNull(discard, "discard"));
    }

    /**
     * Subscribes on this thread, for a {@code for} loop to read the items. The loop throws the lease's ending or the
     * source's failure, and never looks complete when it was cut off: see {@link LeaseIterable}. It reads at most
     * {@link Queues#SMALL_BUFFER_SIZE} items ahead.
     *
     * @param <T> the items' type
     * @param lease covers the whole stream, and is never ended from here
     * @param source the work
     * @return the items, to be read once; closing it cancels the source
     * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x
     */
    public static <T> LeaseIterable<T> iterate(Lease lease, Flux<T> source) {
        return IteratingSubscriber.iterate(lease, source, Queues.SMALL_BUFFER_SIZE, null);
    }

    /**
     * Like {@link #iterate(Lease, Flux)}, for items that are large or must be released.
     *
     * @param <T> the items' type
     * @param lease covers the whole stream, and is never ended from here
     * @param source the work
     * @param readAhead the most items that are asked for and not yet read, from 1 to 1,048,576
     * @param discard releases each item that arrived but will not be read
     * @return the items, to be read once; closing it cancels the source
     * @throws IllegalArgumentException if {@code readAhead} is out of range
     * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x
     */
    public static <T> LeaseIterable<T> iterate(
            Lease lease, Flux<T> source, int readAhead, Consumer<? super T> discard) {
        return IteratingSubscriber.iterate(lease, source, readAhead, requireNonNull(discard, "discard"));
    }

    /**
     * {@return the lease of the nearest binding downstream, or {@link Lease#background()} if there is none}
     *
     * @param context what {@code deferContextual}, a sink or a signal provides
     */
    public static Lease leaseOf(ContextView context) {
        Lease lease = requireNonNull(context, "context").getOrDefault(Lease.class, null);
        return lease == null ? Lease.background() : lease;
    }

    /**
     * {@return a strategy for {@code retryWhen} that keeps within the lease's budget} When the policy gives up, the
     * last failure passes unwrapped. If the lease has ended, its ending takes that failure's place, and has it as a
     * suppressed exception unless it merely followed from the ending. Delays are {@link #sleep}s. This does not stop an
     * attempt that is running, so bind the result too: that binding's exception also has the last failure.
     *
     * @param lease covers all the attempts
     * @param policy says whether to try again, and when
     */
    public static Retry retry(Lease lease, RetryPolicy policy) {
        return new BudgetedRetry(requireNonNull(lease, "lease"), requireNonNull(policy, "policy"));
    }

    /**
     * {@return a {@code Mono} that completes after a delay, or fails if the lease ends first} It completes on the
     * thread of the lease's clock.
     *
     * @param lease the lease whose clock measures the delay
     * @param duration counts from each subscription; zero or negative not to wait
     */
    public static Mono<Void> sleep(Lease lease, Duration duration) {
        return Handles.sleep(requireNonNull(lease, "lease"), requireNonNull(duration, "duration"));
    }

    /**
     * {@return a {@code Mono} of the lease's ending} Each subscription listens from its first request until it is
     * cancelled.
     *
     * @param lease the lease to watch
     */
    public static Mono<Ending> done(Lease lease) {
        return Handles.done(requireNonNull(lease, "lease"));
    }

    /**
     * Disposes something when the lease ends, or now if it has. A disposed subscriber is told nothing; to fail it, use
     * {@code bind}.
     *
     * @param lease the lease to follow
     * @param disposable what to dispose
     * @return the means to withdraw this, which otherwise stays until the lease ends
     */
    public static Registration disposeOnEnd(Lease lease, Disposable disposable) {
        return Binding.stopOnEnd(lease, requireNonNull(disposable, "disposable")::dispose);
    }

    /**
     * Cancels a subscription when the lease ends, or now if it has. Its subscriber is told nothing; to fail it, use
     * {@code bind}.
     *
     * @param lease the lease to follow
     * @param subscription what to cancel, from whichever thread ends the lease
     * @return the means to withdraw this, which otherwise stays until the lease ends
     */
    public static Registration cancelOnEnd(Lease lease, Subscription subscription) {
        return disposeOnEnd(lease, requireNonNull(subscription, "subscription")::cancel);
    }

    /**
     * {@return a {@code Disposable} that cancels the lease, and is disposed once the lease has ended in any way}
     *
     * @param owner the lease to cancel
     */
    public static Disposable asDisposable(CancellableLease owner) {
        return Handles.cancelling(requireNonNull(owner, "owner"));
    }

    /**
     * {@return a clock with the scheduler's time and timers, so that a {@code VirtualTimeScheduler} moves deadlines
     * too} Pass it to {@link Lease#background(LeaseClock)}. Each call makes a new clock, and leases on different clocks
     * cannot be combined.
     *
     * @param scheduler a scheduler that can delay tasks
     */
    public static LeaseClock clock(Scheduler scheduler) {
        return new SchedulerClock(requireNonNull(scheduler, "scheduler"));
    }
}
