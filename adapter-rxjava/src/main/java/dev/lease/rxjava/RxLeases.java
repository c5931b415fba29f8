package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseIterable;
import dev.lease.LeaseProducer;
import dev.lease.LeaseTask;
import dev.lease.Registration;
import dev.lease.jdk.RetryPolicy;
import dev.lease.spi.Binding;
import dev.lease.spi.InterruptFence;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.CompletableSource;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.MaybeSource;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.ObservableSource;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.core.SingleSource;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;

/**
 * Bridges between leases and RxJava's five types.
 *
 * <p id="bind"><b>{@code bind}</b> follows the caller's lease, and never ends it. Under an ended lease the source is not
 * subscribed to. When the lease ends, the source is disposed of and the consumer gets one {@link LeaseEndedException},
 * whatever its demand, on the thread that notices the end or after the item that is being emitted. Under {@link
 * Lease#background()} and without a discard hook, the result is the source itself.
 *
 * <p><b>{@code defer…}</b> also gives each subscription a child lease, which ends as {@code CANCELLED} if the consumer
 * disposes, and as {@code CLOSED} just before the source's terminal signal is passed on. A {@code timeout} counts
 * from each subscription. What the function throws goes to {@code onError}.
 *
 * <p><b>{@code blocking…}</b> is {@code defer…} for a blocking task, for which the child is also {@link
 * Lease#current()}. The consumer is failed as soon as the child ends, when the task may still be running. The task is
 * never interrupted, whatever the scheduler, except by the twins whose names end in {@code Interruptibly}. No interrupt
 * of theirs outlasts the task, but it closes any channel that the task is using: see {@link InterruptFence}.
 *
 * <p><b>Nesting.</b> If one ending stops several bindings of a chain, the outermost decides. Those inside it are
 * disposed of and not failed, so a retry or a fallback between them does not run.
 *
 * <p><b>Leftovers.</b> A value that comes too late goes to the {@code discard} hook. A binding without one passes it to
 * the nearest hook further out, which may ignore it by throwing {@link ClassCastException}, as a lambda for another type
 * does. An error that comes too late goes to {@link RxJavaPlugins#onError}, unless the cancellation provoked it, and so
 * does what the hook throws. Null arguments throw {@link NullPointerException} at once.
 */
public final class RxLeases {
    private RxLeases() {}

    /**
     * {@return the source, <a href="#bind">bound</a> to the lease}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     */
    public static <T> Flowable<T> bind(Lease lease, Flowable<T> source) {
        return isTransparent(lease, source) ? source : bind(lease, source, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #bind(Lease, Flowable) bind} with a discard hook}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @param discard releases a late value
     */
    public static <T> Flowable<T> bind(Lease lease, Flowable<T> source, Consumer<? super T> discard) {
        return RxLeases.<T>boundTo(lease, discard).apply(source);
    }

    /**
     * {@return the source, <a href="#bind">bound</a> to the lease}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     */
    public static <T> Observable<T> bind(Lease lease, Observable<T> source) {
        return isTransparent(lease, source) ? source : bind(lease, source, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #bind(Lease, Observable) bind} with a discard hook}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @param discard releases a late value
     */
    public static <T> Observable<T> bind(Lease lease, Observable<T> source, Consumer<? super T> discard) {
        return RxLeases.<T>boundTo(lease, discard).apply(source);
    }

    /**
     * {@return the source, <a href="#bind">bound</a> to the lease}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     */
    public static <T> Single<T> bind(Lease lease, Single<T> source) {
        return isTransparent(lease, source) ? source : bind(lease, source, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #bind(Lease, Single) bind} with a discard hook}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @param discard releases a late value
     */
    public static <T> Single<T> bind(Lease lease, Single<T> source, Consumer<? super T> discard) {
        return RxLeases.<T>boundTo(lease, discard).apply(source);
    }

    /**
     * {@return the source, <a href="#bind">bound</a> to the lease}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     */
    public static <T> Maybe<T> bind(Lease lease, Maybe<T> source) {
        return isTransparent(lease, source) ? source : bind(lease, source, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #bind(Lease, Maybe) bind} with a discard hook}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @param discard releases a late value
     */
    public static <T> Maybe<T> bind(Lease lease, Maybe<T> source, Consumer<? super T> discard) {
        return RxLeases.<T>boundTo(lease, discard).apply(source);
    }

    /**
     * {@return the source, <a href="#bind">bound</a> to the lease}
     *
     * @param lease the caller's lease
     * @param source the work
     */
    public static Completable bind(Lease lease, Completable source) {
        return isTransparent(lease, source) ? source : boundTo(lease).apply(source);
    }

    /**
     * {@return {@code bind} for {@code compose}, on any of the five types}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     */
    public static <T> LeaseTransformer<T> boundTo(Lease lease) {
        return boundTo(lease, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #boundTo(Lease) boundTo} with a discard hook}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param discard releases a late value
     */
    public static <T> LeaseTransformer<T> boundTo(Lease lease, Consumer<? super T> discard) {
        return new LeaseTransformer<>(lease, null, discard);
    }

    /**
     * {@return a {@link #boundTo(Lease) boundTo} that delivers the lease's error on a scheduler} The source is still
     * stopped at once, by the thread that notices the end, and its own signals stay on their threads. If the scheduler
     * rejects the error, that thread delivers it.
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param scheduler where the lease's error is delivered
     */
    public static <T> LeaseTransformer<T> boundTo(Lease lease, Scheduler scheduler) {
        return boundTo(lease, scheduler, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #boundTo(Lease, Scheduler) boundTo} with a scheduler and a discard hook}
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param scheduler where the lease's error is delivered
     * @param discard releases a late value
     */
    public static <T> LeaseTransformer<T> boundTo(Lease lease, Scheduler scheduler, Consumer<? super T> discard) {
        return new LeaseTransformer<>(lease, requireNonNull(scheduler, "scheduler"), discard);
    }

    /**
     * {@return a {@code Flowable} that runs each subscription under a child lease of its own}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     */
    public static <T> Flowable<T> deferFlowable(
            Lease parent, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return BoundFlowable.of(Terms.childOf(parent), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferFlowable(Lease, Function) deferFlowable} with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Flowable<T> deferFlowable(
            Lease parent, Function<? super Lease, ? extends Publisher<? extends T>> work, Consumer<? super T> discard) {
        return BoundFlowable.of(Terms.childOf(parent), work, discard);
    }

    /**
     * {@return a {@link #deferFlowable(Lease, Function) deferFlowable} whose child has a timeout}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     */
    public static <T> Flowable<T> deferFlowable(
            Lease parent, Duration timeout, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return BoundFlowable.of(Terms.childOf(parent, timeout), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferFlowable(Lease, Function) deferFlowable} with a timeout and a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Flowable<T> deferFlowable(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends Publisher<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundFlowable.of(Terms.childOf(parent, timeout), work, discard);
    }

    /**
     * {@return an {@code Observable} that runs each subscription under a child lease of its own}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     */
    public static <T> Observable<T> deferObservable(
            Lease parent, Function<? super Lease, ? extends ObservableSource<? extends T>> work) {
        return BoundObservable.of(Terms.childOf(parent), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferObservable(Lease, Function) deferObservable} with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Observable<T> deferObservable(
            Lease parent,
            Function<? super Lease, ? extends ObservableSource<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundObservable.of(Terms.childOf(parent), work, discard);
    }

    /**
     * {@return a {@link #deferObservable(Lease, Function) deferObservable} whose child has a timeout}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     */
    public static <T> Observable<T> deferObservable(
            Lease parent, Duration timeout, Function<? super Lease, ? extends ObservableSource<? extends T>> work) {
        return BoundObservable.of(Terms.childOf(parent, timeout), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferObservable(Lease, Function) deferObservable} with a timeout and a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Observable<T> deferObservable(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends ObservableSource<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundObservable.of(Terms.childOf(parent, timeout), work, discard);
    }

    /**
     * {@return a {@code Single} that runs each subscription under a child lease of its own}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     */
    public static <T> Single<T> deferSingle(
            Lease parent, Function<? super Lease, ? extends SingleSource<? extends T>> work) {
        return BoundSingle.of(Terms.childOf(parent), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferSingle(Lease, Function) deferSingle} with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Single<T> deferSingle(
            Lease parent,
            Function<? super Lease, ? extends SingleSource<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundSingle.of(Terms.childOf(parent), work, discard);
    }

    /**
     * {@return a {@link #deferSingle(Lease, Function) deferSingle} whose child has a timeout}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     */
    public static <T> Single<T> deferSingle(
            Lease parent, Duration timeout, Function<? super Lease, ? extends SingleSource<? extends T>> work) {
        return BoundSingle.of(Terms.childOf(parent, timeout), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferSingle(Lease, Function) deferSingle} with a timeout and a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Single<T> deferSingle(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends SingleSource<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundSingle.of(Terms.childOf(parent, timeout), work, discard);
    }

    /**
     * {@return a {@code Maybe} that runs each subscription under a child lease of its own}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     */
    public static <T> Maybe<T> deferMaybe(
            Lease parent, Function<? super Lease, ? extends MaybeSource<? extends T>> work) {
        return BoundMaybe.of(Terms.childOf(parent), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferMaybe(Lease, Function) deferMaybe} with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Maybe<T> deferMaybe(
            Lease parent,
            Function<? super Lease, ? extends MaybeSource<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundMaybe.of(Terms.childOf(parent), work, discard);
    }

    /**
     * {@return a {@link #deferMaybe(Lease, Function) deferMaybe} whose child has a timeout}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     */
    public static <T> Maybe<T> deferMaybe(
            Lease parent, Duration timeout, Function<? super Lease, ? extends MaybeSource<? extends T>> work) {
        return BoundMaybe.of(Terms.childOf(parent, timeout), work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferMaybe(Lease, Function) deferMaybe} with a timeout and a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     * @param discard releases a late value
     */
    public static <T> Maybe<T> deferMaybe(
            Lease parent,
            Duration timeout,
            Function<? super Lease, ? extends MaybeSource<? extends T>> work,
            Consumer<? super T> discard) {
        return BoundMaybe.of(Terms.childOf(parent, timeout), work, discard);
    }

    /**
     * {@return a {@code Completable} that runs each subscription under a child lease of its own}
     *
     * @param parent the caller's lease
     * @param work makes the source for one subscription
     */
    public static Completable deferCompletable(
            Lease parent, Function<? super Lease, ? extends CompletableSource> work) {
        return BoundCompletable.of(Terms.childOf(parent), work);
    }

    /**
     * {@return a {@link #deferCompletable(Lease, Function) deferCompletable} whose child has a timeout}
     *
     * @param parent the caller's lease
     * @param timeout the child's budget
     * @param work makes the source for one subscription
     */
    public static Completable deferCompletable(
            Lease parent, Duration timeout, Function<? super Lease, ? extends CompletableSource> work) {
        return BoundCompletable.of(Terms.childOf(parent, timeout), work);
    }

    /**
     * {@return a {@link #deferSingle(Lease, Function) deferSingle} for a future that the subscription owns} The
     * parent's end, or disposal, calls {@code cancel(true)} on it. Its failure arrives without a {@link
     * CompletionException} around it.
     *
     * <p>To wait for a shared future and leave it running, bind {@link Single#fromCompletionStage} instead.
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work starts the future for one subscription
     */
    public static <T> Single<T> deferFuture(
            Lease parent, Function<? super Lease, ? extends CompletionStage<? extends T>> work) {
        return deferFuture(parent, work, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #deferFuture(Lease, Function) deferFuture} with a discard hook} Once the future is cancelled,
     * {@code complete} returns false to its producer, which must release that value itself.
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param work starts the future for one subscription
     * @param discard releases a late value
     */
    public static <T> Single<T> deferFuture(
            Lease parent,
            Function<? super Lease, ? extends CompletionStage<? extends T>> work,
            Consumer<? super T> discard) {
        requireNonNull(work, "work");
        return deferSingle(parent, lease -> new FutureSource<T>(lease, work), discard);
    }

    /**
     * {@return a {@code Single} that calls a blocking task on {@link Schedulers#io()} for each subscription, under a
     * child lease of its own}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which must not return null
     */
    public static <T> Single<T> blockingSingle(Lease parent, LeaseTask<? extends T> task) {
        return blockingSingle(parent, task, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingSingle(Lease, LeaseTask) blockingSingle} on the given scheduler}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which must not return null
     * @param scheduler runs the task
     */
    public static <T> Single<T> blockingSingle(Lease parent, LeaseTask<? extends T> task, Scheduler scheduler) {
        return blockingSingle(parent, task, scheduler, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #blockingSingle(Lease, LeaseTask) blockingSingle} on the given scheduler, with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which must not return null
     * @param scheduler runs the task
     * @param discard releases a late value
     */
    public static <T> Single<T> blockingSingle(
            Lease parent, LeaseTask<? extends T> task, Scheduler scheduler, Consumer<? super T> discard) {
        return BlockingSource.single(parent, task, scheduler, discard);
    }

    /**
     * {@return a {@link #blockingSingle(Lease, LeaseTask) blockingSingle} whose thread is interrupted when the child
     * ends}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which must not return null
     */
    public static <T> Single<T> blockingSingleInterruptibly(Lease parent, LeaseTask<? extends T> task) {
        return blockingSingleInterruptibly(parent, task, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingSingleInterruptibly(Lease, LeaseTask) blockingSingleInterruptibly} on the given
     * scheduler}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which must not return null
     * @param scheduler runs the task
     */
    public static <T> Single<T> blockingSingleInterruptibly(
            Lease parent, LeaseTask<? extends T> task, Scheduler scheduler) {
        return blockingSingleInterruptibly(parent, task, scheduler, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #blockingSingleInterruptibly(Lease, LeaseTask) blockingSingleInterruptibly} on the given
     * scheduler, with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which must not return null
     * @param scheduler runs the task
     * @param discard releases a late value
     */
    public static <T> Single<T> blockingSingleInterruptibly(
            Lease parent, LeaseTask<? extends T> task, Scheduler scheduler, Consumer<? super T> discard) {
        return blockingSingle(parent, InterruptFence.around(task), scheduler, discard);
    }

    /**
     * {@return a {@code Maybe} that calls a blocking task on {@link Schedulers#io()} for each subscription, under a
     * child lease of its own}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which returns null for no value
     */
    public static <T> Maybe<T> blockingMaybe(Lease parent, LeaseTask<? extends @Nullable T> task) {
        return blockingMaybe(parent, task, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingMaybe(Lease, LeaseTask) blockingMaybe} on the given scheduler}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which returns null for no value
     * @param scheduler runs the task
     */
    public static <T> Maybe<T> blockingMaybe(Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        return blockingMaybe(parent, task, scheduler, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #blockingMaybe(Lease, LeaseTask) blockingMaybe} on the given scheduler, with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which returns null for no value
     * @param scheduler runs the task
     * @param discard releases a late value
     */
    public static <T> Maybe<T> blockingMaybe(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler, Consumer<? super T> discard) {
        return BlockingSource.maybe(parent, task, scheduler, discard);
    }

    /**
     * {@return a {@link #blockingMaybe(Lease, LeaseTask) blockingMaybe} whose thread is interrupted when the child
     * ends}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which returns null for no value
     */
    public static <T> Maybe<T> blockingMaybeInterruptibly(Lease parent, LeaseTask<? extends @Nullable T> task) {
        return blockingMaybeInterruptibly(parent, task, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingMaybeInterruptibly(Lease, LeaseTask) blockingMaybeInterruptibly} on the given
     * scheduler}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which returns null for no value
     * @param scheduler runs the task
     */
    public static <T> Maybe<T> blockingMaybeInterruptibly(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        return blockingMaybeInterruptibly(parent, task, scheduler, Leftovers.IGNORE);
    }

    /**
     * {@return a {@link #blockingMaybeInterruptibly(Lease, LeaseTask) blockingMaybeInterruptibly} on the given
     * scheduler, with a discard hook}
     *
     * @param <T> the type of the values
     * @param parent the caller's lease
     * @param task the blocking work, which returns null for no value
     * @param scheduler runs the task
     * @param discard releases a late value
     */
    public static <T> Maybe<T> blockingMaybeInterruptibly(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler, Consumer<? super T> discard) {
        return blockingMaybe(parent, InterruptFence.around(task), scheduler, discard);
    }

    /**
     * {@return a {@code Completable} that calls a blocking task on {@link Schedulers#io()} for each subscription, under
     * a child lease of its own}
     *
     * @param parent the caller's lease
     * @param task the blocking work, whose result is ignored
     */
    public static Completable blockingCompletable(Lease parent, LeaseTask<?> task) {
        return blockingCompletable(parent, task, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingCompletable(Lease, LeaseTask) blockingCompletable} on the given scheduler}
     *
     * @param parent the caller's lease
     * @param task the blocking work, whose result is ignored
     * @param scheduler runs the task
     */
    public static Completable blockingCompletable(Lease parent, LeaseTask<?> task, Scheduler scheduler) {
        return BlockingSource.completable(parent, task, scheduler);
    }

    /**
     * {@return a {@link #blockingCompletable(Lease, LeaseTask) blockingCompletable} whose thread is interrupted when
     * the child ends}
     *
     * @param parent the caller's lease
     * @param task the blocking work, whose result is ignored
     */
    public static Completable blockingCompletableInterruptibly(Lease parent, LeaseTask<?> task) {
        return blockingCompletableInterruptibly(parent, task, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingCompletableInterruptibly(Lease, LeaseTask) blockingCompletableInterruptibly} on the
     * given scheduler}
     *
     * @param parent the caller's lease
     * @param task the blocking work, whose result is ignored
     * @param scheduler runs the task
     */
    public static Completable blockingCompletableInterruptibly(Lease parent, LeaseTask<?> task, Scheduler scheduler) {
        return blockingCompletable(parent, InterruptFence.around(task), scheduler);
    }

    /**
     * {@return a {@code Flowable} that runs blocking code on {@link Schedulers#io()} for each subscription, under a
     * child lease of its own} The producer starts at subscription, waits in {@code emit} for demand, and is never
     * interrupted. It holds its thread until it returns. Cancelling the subscription ends the child, and {@code emit}
     * then throws that ending.
     *
     * @param <T> the items' type
     * @param parent the caller's lease
     * @param producer emits the items; returning completes the stream, and throwing fails it
     */
    public static <T> Flowable<T> blockingFlowable(Lease parent, LeaseProducer<T> producer) {
        return blockingFlowable(parent, producer, Schedulers.io());
    }

    /**
     * {@return a {@link #blockingFlowable(Lease, LeaseProducer) blockingFlowable} on the given scheduler}
     *
     * @param <T> the items' type
     * @param parent the caller's lease
     * @param producer emits the items; returning completes the stream, and throwing fails it
     * @param scheduler runs the producer, on a thread that may block
     */
    public static <T> Flowable<T> blockingFlowable(Lease parent, LeaseProducer<T> producer, Scheduler scheduler) {
        return BlockingFlowable.of(parent, producer, scheduler);
    }

    /**
     * Subscribes on this thread and waits for the value. An unchecked failure of the source is thrown as it is.
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @return the source's value
     * @throws LeaseEndedException if the lease ended first; the source is disposed of
     * @throws CompletionException around a checked failure of the source
     * @throws InterruptedException if this thread was interrupted first; the source is disposed of and the flag is clear
     * @throws IllegalStateException on a thread of a non-blocking scheduler, such as {@link Schedulers#computation()}
     */
    public static <T> T await(Lease lease, Single<T> source) throws InterruptedException {
        return await(lease, source, Leftovers.IGNORE);
    }

    /**
     * Like {@link #await(Lease, Single)}, with a discard hook.
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @param discard releases a late value
     * @return the source's value
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T> T await(Lease lease, Single<T> source, Consumer<? super T> discard) throws InterruptedException {
        return Awaiter.await(lease, requireNonNull(source, "source"), discard);
    }

    /**
     * Like {@link #await(Lease, Single)}, for a value that may be absent.
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @return the source's value, or empty if it completed without one
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T> Optional<T> await(Lease lease, Maybe<T> source) throws InterruptedException {
        return await(lease, source, Leftovers.IGNORE);
    }

    /**
     * Like {@link #await(Lease, Maybe)}, with a discard hook.
     *
     * @param <T> the type of the values
     * @param lease the caller's lease
     * @param source the work
     * @param discard releases a late value
     * @return the source's value, or empty if it completed without one
     * @throws InterruptedException if this thread was interrupted first
     */
    public static <T> Optional<T> await(Lease lease, Maybe<T> source, Consumer<? super T> discard)
            throws InterruptedException {
        return Awaiter.await(lease, requireNonNull(source, "source"), discard);
    }

    /**
     * Like {@link #await(Lease, Single)}, for work without a value.
     *
     * @param lease the caller's lease
     * @param source the work
     * @throws InterruptedException if this thread was interrupted first
     */
    public static void await(Lease lease, Completable source) throws InterruptedException {
        Awaiter.await(lease, requireNonNull(source, "source"));
    }

    /**
     * Subscribes on this thread, for a {@code for} loop to read the items. The loop throws the lease's ending or the
     * source's failure, and never looks complete when it was cut off: see {@link LeaseIterable}. It reads at most
     * {@link Flowable#bufferSize()} items ahead.
     *
     * @param <T> the items' type
     * @param lease covers the whole stream, and is never ended from here
     * @param source the work
     * @return the items, to be read once; closing it cancels the source
     * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x
     */
    public static <T> LeaseIterable<T> iterate(Lease lease, Flowable<T> source) {
        return IteratingSubscriber.iterate(lease, source, Flowable.bufferSize(), null);
    }

    /**
     * Like {@link #iterate(Lease, Flowable)}, for items that are large or must be released.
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
            Lease lease, Flowable<T> source, int readAhead, Consumer<? super T> discard) {
        return IteratingSubscriber.iterate(lease, source, readAhead, requireNonNull(discard, "discard"));
    }

    /**
     * Disposes of something when the lease ends, or now if it has.
     *
     * @param lease the caller's lease
     * @param disposable what to dispose of
     * @return the means to undo this, which otherwise stays on the lease until it ends
     */
    public static Registration disposeOnEnd(Lease lease, Disposable disposable) {
        return Binding.stopOnEnd(lease, requireNonNull(disposable, "disposable")::dispose);
    }

    /**
     * Cancels a subscription when the lease ends, or now if it has. Its subscriber is told nothing.
     *
     * @param lease the caller's lease
     * @param subscription what to cancel
     * @return the means to undo this, which otherwise stays on the lease until it ends
     */
    public static Registration cancelOnEnd(Lease lease, Subscription subscription) {
        return disposeOnEnd(lease, Disposable.fromSubscription(requireNonNull(subscription, "subscription")));
    }

    /**
     * {@return a handle that cancels the lease when disposed of, and reads as disposed once the lease has ended}
     *
     * @param owner the lease to end
     */
    public static Disposable asDisposable(CancellableLease owner) {
        return Handles.cancelling(requireNonNull(owner, "owner"));
    }

    /**
     * {@return a {@code Single} that succeeds with the lease's ending} Disposing of a subscription removes its
     * listener.
     *
     * @param lease the caller's lease
     */
    public static Single<Ending> done(Lease lease) {
        return Handles.done(requireNonNull(lease, "lease"));
    }

    /**
     * {@return a {@code Completable} that completes after a delay, or fails as soon as the lease ends} It keeps time by
     * the lease's clock, and completes on that clock's thread.
     *
     * @param lease the caller's lease
     * @param duration the delay, counted from each subscription; zero or negative for none
     */
    public static Completable sleep(Lease lease, Duration duration) {
        return Handles.sleep(requireNonNull(lease, "lease"), requireNonNull(duration, "duration"));
    }

    /**
     * {@return a handler for {@code retryWhen} that keeps within the lease's budget} It suits {@code Flowable}, {@code
     * Single}, {@code Maybe} and {@code Completable}, and counts attempts for each subscription.
     *
     * <p>An attempt's own timeout is retried like any other failure. When the policy gives up, or the next backoff
     * would last until the deadline, the last failure is passed on. Once the lease has ended, its ending is, with the
     * last failure suppressed. So is that of an enclosing binding which cuts the retry off. A backoff
     * is a {@link #sleep}, so the next attempt starts on the thread of the lease's clock.
     *
     * @param lease the lease that covers all the attempts
     * @param policy says which failures are retried, how often and how soon
     */
    public static Function<Flowable<Throwable>, Publisher<?>> retry(Lease lease, RetryPolicy policy) {
        return new BudgetedRetry(lease, policy)::signals;
    }

    /**
     * {@return a {@link #retry} for {@link Observable#retryWhen}}
     *
     * @param lease the lease that covers all the attempts
     * @param policy says which failures are retried, how often and how soon
     */
    public static Function<Observable<Throwable>, ObservableSource<?>> retryObservable(
            Lease lease, RetryPolicy policy) {
        return new BudgetedRetry(lease, policy)::signals;
    }

    /**
     * {@return a new clock that keeps a test scheduler's time} Start a tree on it with {@link
     * Lease#background(LeaseClock)}, and advancing the scheduler moves that tree's deadlines. Clocks compare by
     * identity, so make one for each test.
     *
     * @param scheduler the source of virtual time
     */
    public static LeaseClock clock(TestScheduler scheduler) {
        return new TestSchedulerClock(scheduler);
    }

    private static boolean isTransparent(Lease lease, Object source) {
        requireNonNull(source, "source");
        return lease == Lease.background();
    }
}
