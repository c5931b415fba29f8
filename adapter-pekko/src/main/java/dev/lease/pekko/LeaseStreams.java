package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.NotUsed;
import org.apache.pekko.stream.Materializer;
import org.apache.pekko.stream.javadsl.Flow;
import org.apache.pekko.stream.javadsl.Keep;
import org.apache.pekko.stream.javadsl.Source;
import org.jspecify.annotations.Nullable;

/**
 * Binds streams to a lease. This is the only class that needs the streams library, which is an optional dependency.
 *
 * <p>When the lease ends, upstream is cancelled and downstream fails, both with a {@link LeaseEndedException}; the
 * stream never looks complete, and no demand is needed. The lease is also checked at each element, so a busy fused
 * stream stops within one. The {@linkplain PekkoLeases#systemLease system's lease} has the same effect.
 *
 * <p>Bind outside any operator that restarts or recovers, and after any buffer. The results are blueprints: each
 * materialization is a run of its own. {@code bind} and {@code defer…} materialize their work only if the lease is
 * active, so its materialized value comes as a stage, which fails if the work is never started.
 *
 * <p>A {@code discard} hook gets each element that has come out of the work when the run is cut off, and is therefore
 * not passed on. It runs in the stream's actor. What the work's own stages still hold, in a buffer or in {@code
 * mapAsync}, is dropped by those stages, which have no hook. To bind with a hook, use {@code defer…} and ignore
 * the child lease.
 */
public final class LeaseStreams {

    private LeaseStreams() {}

    /**
     * {@return an operator that cuts off the stream that it is in when a lease ends} Unlike {@code bind}, it leaves
     * materialized values as they are and adds just one fused stage. Under a lease that has ended the stages before it
     * are still started, but are asked for nothing.
     *
     * @param <T> the elements
     * @param lease how long the stream may run
     */
    public static <T> Flow<T, T, NotUsed> guard(Lease lease) {
        requireNonNull(lease, "lease");
        return Flow.fromGraph(new LeaseStage<T>(lease::withCancel, () -> null));
    }

    /**
     * {@return a {@link #guard(Lease)} with a hook for an element that comes too late}
     *
     * @param <T> the elements
     * @param lease how long the stream may run
     * @param discard releases an element that reaches the guard but is not passed on
     */
    public static <T> Flow<T, T, NotUsed> guard(Lease lease, Consumer<? super T> discard) {
        requireNonNull(lease, "lease");
        requireNonNull(discard, "discard");
        return Flow.fromGraph(new LeaseStage<T>(lease::withCancel, () -> new Handover<>(discard)));
    }

    /**
     * {@return the same source, cut off when a lease ends}
     *
     * @param <T> the elements
     * @param <M> the source's materialized value
     * @param lease how long the source may run
     * @param source the source
     */
    public static <T, M> Source<T, CompletionStage<M>> bind(Lease lease, Source<T, M> source) {
        requireNonNull(lease, "lease");
        requireNonNull(source, "source");
        return deferSource(lease, child -> source);
    }

    /**
     * {@return the same flow, cut off at both ends when a lease ends}
     *
     * @param <I> the elements going in
     * @param <O> the elements coming out
     * @param <M> the flow's materialized value
     * @param lease how long the flow may run
     * @param flow the flow
     */
    public static <I, O, M> Flow<I, O, CompletionStage<M>> bind(Lease lease, Flow<I, O, M> flow) {
        requireNonNull(lease, "lease");
        requireNonNull(flow, "flow");
        return deferFlow(lease, child -> flow);
    }

    /**
     * {@return a source that gives each run a child lease, to pass to the calls that the run makes} The child ends with
     * the parent, as {@link Reason#CLOSED} if the source completes or fails, as {@link Reason#CANCELLED} if downstream
     * cancels, and as {@link Reason#SHUTDOWN} with the materializer.
     *
     * @param <T> the elements
     * @param <M> the source's materialized value
     * @param parent the caller's lease
     * @param work makes the source for one run; what it throws fails the stream
     */
    public static <T, M> Source<T, CompletionStage<M>> deferSource(
            Lease parent, Function<? super Lease, Source<T, M>> work) {
        return source(Budget.of(parent), work, null);
    }

    /**
     * {@return a {@link #deferSource(Lease, Function)} with a hook for an element that comes too late}
     *
     * @param <T> the elements
     * @param <M> the source's materialized value
     * @param parent the caller's lease
     * @param work makes the source for one run; what it throws fails the stream
     * @param discard releases an element that comes out of the source but is not passed on
     */
    public static <T, M> Source<T, CompletionStage<M>> deferSource(
            Lease parent, Function<? super Lease, Source<T, M>> work, Consumer<? super T> discard) {
        return source(Budget.of(parent), work, requireNonNull(discard, "discard"));
    }

    /**
     * {@return a {@link #deferSource(Lease, Function)} whose every run has a timeout}
     *
     * @param <T> the elements
     * @param <M> the source's materialized value
     * @param parent the caller's lease
     * @param timeout for the whole of a run; never outlasts the parent's deadline
     * @param work makes the source for one run; what it throws fails the stream
     */
    public static <T, M> Source<T, CompletionStage<M>> deferSource(
            Lease parent, Duration timeout, Function<? super Lease, Source<T, M>> work) {
        return source(Budget.of(parent, timeout), work, null);
    }

    /**
     * {@return a {@link #deferSource(Lease, Duration, Function)} with a hook for an element that comes too late}
     *
     * @param <T> the elements
     * @param <M> the source's materialized value
     * @param parent the caller's lease
     * @param timeout for the whole of a run; never outlasts the parent's deadline
     * @param work makes the source for one run; what it throws fails the stream
     * @param discard releases an element that comes out of the source but is not passed on
     */
    public static <T, M> Source<T, CompletionStage<M>> deferSource(
            Lease parent, Duration timeout, Function<? super Lease, Source<T, M>> work, Consumer<? super T> discard) {
        return source(Budget.of(parent, timeout), work, requireNonNull(discard, "discard"));
    }

    /**
     * {@return a flow that gives each run a child lease} The child ends as for {@link #deferSource(Lease, Function)}.
     *
     * @param <I> the elements going in
     * @param <O> the elements coming out
     * @param <M> the flow's materialized value
     * @param parent the caller's lease
     * @param work makes the flow for one run; what it throws fails the stream
     */
    public static <I, O, M> Flow<I, O, CompletionStage<M>> deferFlow(
            Lease parent, Function<? super Lease, Flow<I, O, M>> work) {
        return flow(Budget.of(parent), work, null);
    }

    /**
     * {@return a {@link #deferFlow(Lease, Function)} with a hook for an element that comes too late}
     *
     * @param <I> the elements going in
     * @param <O> the elements coming out
     * @param <M> the flow's materialized value
     * @param parent the caller's lease
     * @param work makes the flow for one run; what it throws fails the stream
     * @param discard releases an element that comes out of the flow but is not passed on
     */
    public static <I, O, M> Flow<I, O, CompletionStage<M>> deferFlow(
            Lease parent, Function<? super Lease, Flow<I, O, M>> work, Consumer<? super O> discard) {
        return flow(Budget.of(parent), work, requireNonNull(discard, "discard"));
    }

    /**
     * {@return a {@link #deferFlow(Lease, Function)} whose every run has a timeout}
     *
     * @param <I> the elements going in
     * @param <O> the elements coming out
     * @param <M> the flow's materialized value
     * @param parent the caller's lease
     * @param timeout for the whole of a run; never outlasts the parent's deadline
     * @param work makes the flow for one run; what it throws fails the stream
     */
    public static <I, O, M> Flow<I, O, CompletionStage<M>> deferFlow(
            Lease parent, Duration timeout, Function<? super Lease, Flow<I, O, M>> work) {
        return flow(Budget.of(parent, timeout), work, null);
    }

    /**
     * {@return a {@link #deferFlow(Lease, Duration, Function)} with a hook for an element that comes too late}
     *
     * @param <I> the elements going in
     * @param <O> the elements coming out
     * @param <M> the flow's materialized value
     * @param parent the caller's lease
     * @param timeout for the whole of a run; never outlasts the parent's deadline
     * @param work makes the flow for one run; what it throws fails the stream
     * @param discard releases an element that comes out of the flow but is not passed on
     */
    public static <I, O, M> Flow<I, O, CompletionStage<M>> deferFlow(
            Lease parent, Duration timeout, Function<? super Lease, Flow<I, O, M>> work, Consumer<? super O> discard) {
        return flow(Budget.of(parent, timeout), work, requireNonNull(discard, "discard"));
    }

    /*
     * The outer fromMaterializer makes a run's lease. The inner one materializes the work when our stage is already in
     * place, so that the lease ends even if materializing throws.
     */

    private static <T, M> Source<T, CompletionStage<M>> source(
            Budget budget, Function<? super Lease, Source<T, M>> work, @Nullable Consumer<? super T> discard) {
        requireNonNull(work, "work");
        return Source.<T, CompletionStage<M>>fromMaterializer((materializer, attributes) -> {
                    CancellableLease lease = derive(budget, materializer);
                    Handover<T> handover = discard == null ? null : new Handover<>(discard);
                    Source<T, CompletionStage<M>> run = lease.isActive()
                            ? Source.fromMaterializer((sameMaterializer, sameAttributes) ->
                                    start(work, lease).via(exit(handover)))
                            : Source.<T>never().mapMaterializedValue(unused -> notStarted(lease));
                    return run.via(new LeaseStage<T>(() -> lease, () -> handover));
                })
                .mapMaterializedValue(LeaseStreams::flatten);
    }

    private static <I, O, M> Flow<I, O, CompletionStage<M>> flow(
            Budget budget, Function<? super Lease, Flow<I, O, M>> work, @Nullable Consumer<? super O> discard) {
        requireNonNull(work, "work");
        return Flow.<I, O, CompletionStage<M>>fromMaterializer((materializer, attributes) -> {
                    CancellableLease lease = derive(budget, materializer);
                    Handover<O> handover = discard == null ? null : new Handover<>(discard);
                    Flow<I, O, CompletionStage<M>> run = lease.isActive()
                            ? Flow.fromMaterializer((sameMaterializer, sameAttributes) -> LeaseStreams.<I>entrance(
                                            budget.parent(), lease)
                                    .viaMat(start(work, lease), Keep.right())
                                    .via(exit(handover)))
                            : Flow.<I>create()
                                    .<O>map(element -> {
                                        throw Cancellations.exceptionOf(lease);
                                    })
                                    .mapMaterializedValue(unused -> notStarted(lease));
                    return run.via(new LeaseStage<O>(() -> lease, () -> handover));
                })
                .mapMaterializedValue(LeaseStreams::flatten);
    }

    /** The stage ties its lease to the system too, but only after the work has been started. */
    private static CancellableLease derive(Budget budget, Materializer materializer) {
        return SystemScope.of(materializer.system()).untilShutdown(budget.derive());
    }

    /**
     * Cuts off a flow's input, which may be independent of its output or far busier. Either side may finish first, so
     * this one has a lease of its own, with the same parent and deadline.
     */
    private static <I> Flow<I, I, NotUsed> entrance(Lease parent, Lease run) {
        return Flow.fromGraph(new LeaseStage<I>(
                () -> run.deadline().map(parent::withDeadline).orElseGet(parent::withCancel), () -> null));
    }

    /** Without a hook this is the identity, which adds no stage. */
    private static <T> Flow<T, T, NotUsed> exit(@Nullable Handover<T> handover) {
        return handover == null ? Flow.create() : Flow.fromFunction(handover::enter);
    }

    private static <G> G start(Function<? super Lease, G> work, Lease lease) {
        return requireNonNull(work.apply(lease), "the work returned null");
    }

    private static <M> CompletionStage<M> notStarted(Lease lease) {
        return CompletableFuture.failedFuture(Cancellations.exceptionOf(lease));
    }

    /** Scala's stages would start a task on the common pool for a plain {@code thenCompose}. */
    private static <M> CompletionStage<M> flatten(CompletionStage<CompletionStage<M>> nested) {
        return nested.thenComposeAsync(Function.identity(), Runnable::run);
    }
}
