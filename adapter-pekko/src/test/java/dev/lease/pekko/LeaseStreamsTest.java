package dev.lease.pekko;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.failureOf;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFutures;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.pekko.Done;
import org.apache.pekko.NotUsed;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.apache.pekko.japi.Pair;
import org.apache.pekko.japi.pf.PFBuilder;
import org.apache.pekko.stream.Materializer;
import org.apache.pekko.stream.OverflowStrategy;
import org.apache.pekko.stream.RestartSettings;
import org.apache.pekko.stream.javadsl.Flow;
import org.apache.pekko.stream.javadsl.Keep;
import org.apache.pekko.stream.javadsl.RestartSource;
import org.apache.pekko.stream.javadsl.Sink;
import org.apache.pekko.stream.javadsl.Source;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class LeaseStreamsTest {
    @AutoClose
    static final TestSystem system = new TestSystem();

    private final BlockingQueue<Lease> children = new LinkedBlockingQueue<>();
    private final AtomicInteger produced = new AtomicInteger();

    /** An endless source, all in one fused island, that ends the lease while making its tenth element. */
    private Source<Integer, NotUsed> cancellingAtTen(CancellableLease lease) {
        return Source.repeat(0).map(unused -> {
            if (produced.incrementAndGet() == 10) {
                lease.cancel();
            }
            return produced.get();
        });
    }

    private <T, M> Source<T, CompletionStage<M>> deferred(Lease parent, Source<T, M> source) {
        return LeaseStreams.deferSource(parent, child -> {
            children.add(child);
            return source;
        });
    }

    private static <T> CompletionStage<List<T>> collect(Source<T, ?> source) {
        return source.runWith(Sink.seq(), system);
    }

    @Test
    void aFusedSourceStopsWithinOneElement(CancellableLease lease) {
        assertStopsAtTen(LeaseStreams.bind(lease, cancellingAtTen(lease)));
    }

    @Test
    void aGuardedSourceStopsWithinOneElement(CancellableLease lease) {
        assertStopsAtTen(cancellingAtTen(lease).via(LeaseStreams.guard(lease)));
    }

    @Test
    void aFlowThatEmitsNothingStopsWithinOneElement(CancellableLease lease) {
        Flow<Integer, Integer, NotUsed> summing = Flow.<Integer>create().fold(0, Integer::sum);

        assertStopsAtTen(cancellingAtTen(lease).via(LeaseStreams.bind(lease, summing)));
    }

    private void assertStopsAtTen(Source<Integer, ?> source) {
        assertEquals(Reason.CANCELLED, endingOf(collect(source)).reason());
        assertEquals(10, produced.get());
    }

    @Test
    void aFallbackBetweenTwoBindingsIsNotStartedByTheirEnding(CancellableLease lease) {
        AtomicInteger fallbacks = new AtomicInteger();
        Source<Integer, ?> recovering = LeaseStreams.bind(lease, cancellingAtTen(lease))
                .recover(new PFBuilder<Throwable, Integer>()
                        .matchAny(error -> fallbacks.incrementAndGet())
                        .build());

        assertStopsAtTen(LeaseStreams.bind(lease, recovering));
        assertEquals(0, fallbacks.get());
    }

    @Test
    void theEndingReachesBothEndsAcrossAsyncBoundaries(CancellableLease lease) throws Exception {
        Pair<CompletionStage<CompletionStage<Done>>, CompletionStage<List<Object>>> ends = LeaseStreams.bind(
                        lease, Source.never().watchTermination(Keep.right()).async())
                .async()
                .toMat(Sink.seq(), Keep.both())
                .run(system);
        CompletionStage<Done> upstream = resultOf(ends.first());

        lease.cancel();

        assertSame(endingOf(lease), endingOf(ends.second()));
        assertSame(endingOf(lease), endingOf(upstream));
    }

    @Test
    void anEndedLeaseMaterializesNothing(CancellableLease lease) {
        lease.cancel();
        AtomicInteger materialized = new AtomicInteger();
        Source<Integer, Integer> source =
                Source.single(1).mapMaterializedValue(unused -> materialized.incrementAndGet());
        Flow<Integer, Integer, Integer> flow =
                Flow.<Integer>create().mapMaterializedValue(unused -> materialized.incrementAndGet());

        var ofSource =
                LeaseStreams.bind(lease, source).toMat(Sink.seq(), Keep.both()).run(system);
        var ofFlow = Source.<Integer>empty()
                .viaMat(LeaseStreams.bind(lease, flow), Keep.right())
                .toMat(Sink.seq(), Keep.both())
                .run(system);

        for (CompletionStage<?> stage : List.of(ofSource.second(), ofFlow.second())) {
            assertEquals(Reason.CANCELLED, endingOf(stage).reason());
        }
        for (CompletionStage<?> stage : List.of(ofSource.first(), ofFlow.first())) {
            assertEquals(
                    Optional.of(Reason.CANCELLED), Ending.find(failureOf(stage)).map(Ending::reason));
        }
        assertEquals(0, materialized.get());
    }

    @Test
    void aGuardUnderAnEndedLeaseAsksForNothing(CancellableLease lease) {
        lease.cancel();

        endingOf(collect(cancellingAtTen(lease).via(LeaseStreams.guard(lease))));

        assertEquals(0, produced.get());
    }

    @Test
    void aFlowThatFinishesEarlyCompletesAndCancelsUpstreamWithoutAnError(Lease lease) throws Exception {
        var ends = Source.repeat(1)
                .watchTermination(Keep.right())
                .via(LeaseStreams.deferFlow(
                        lease, child -> Flow.<Integer>create().take(3)))
                .toMat(Sink.seq(), Keep.both())
                .run(system);

        assertEquals(List.of(1, 1, 1), resultOf(ends.second()));
        assertEquals(Done.done(), resultOf(ends.first()));
    }

    @Test
    void downstreamCancellationEndsTheChildAndSoTheCallsInFlight(Lease parent) throws Exception {
        CompletableFuture<Integer> call = new CompletableFuture<>();
        Source<Integer, ?> source = LeaseStreams.deferSource(
                parent,
                child -> Source.range(1, 2)
                        .mapAsync(
                                2,
                                i -> LeaseFutures.defer(child, own -> {
                                    children.add(own);
                                    return i == 1 ? call : new CompletableFuture<Integer>();
                                })));
        CompletionStage<List<Integer>> first = collect(source.take(1));
        next(children);
        Lease inFlight = next(children);

        call.complete(1);

        assertEquals(List.of(1), resultOf(first));
        assertEquals(Reason.CANCELLED, endingOf(inFlight).reason());
        assertEquals(Optional.empty(), endingOf(inFlight).cause());
    }

    @Test
    void aDownstreamFailureIsTheCauseOfTheChildsEnd(Lease parent) throws Exception {
        IOException failure = new IOException("failure");

        var unused = collect(deferred(parent, Source.repeat(1)).map(element -> {
            throw failure;
        }));

        assertEquals(Optional.of(failure), endingOf(next(children)).cause());
    }

    @Test
    void aSourceThatCannotBeMaterializedFailsTheStreamAndClosesTheChild(Lease parent) throws Exception {
        RuntimeException failure = new IllegalStateException("failure");
        Source<Object, Object> broken = Source.never().mapMaterializedValue(unused -> {
            throw failure;
        });

        assertSame(failure, failureOf(collect(deferred(parent, broken))));
        assertEquals(Reason.CLOSED, endingOf(next(children)).reason());
    }

    @Test
    void bindingOutsideARestartStopsTheRestarts(CancellableLease lease) {
        RestartSettings atOnce = RestartSettings.create(Duration.ofMillis(1), Duration.ofMillis(1), 0);

        assertStopsAtTen(LeaseStreams.bind(
                lease,
                RestartSource.withBackoff(atOnce, () -> cancellingAtTen(lease).take(1))));
    }

    @Test
    void bindingAfterABufferCutsOffWhatTheBufferHolds(CancellableLease lease) throws Exception {
        Source<Integer, NotUsed> buffered = Source.range(1, 5).buffer(10, OverflowStrategy.backpressure());

        CompletionStage<Done> done = LeaseStreams.bind(lease, buffered)
                .runForeach(
                        element -> {
                            produced.incrementAndGet();
                            lease.cancel();
                        },
                        system);

        assertEquals(Reason.CANCELLED, endingOf(done).reason());
        assertEquals(1, produced.get());
    }

    @Test
    void aMaterializersShutdownEndsTheChild(Lease parent) throws Exception {
        Materializer materializer = Materializer.createMaterializer(system);
        CompletionStage<?> started =
                deferred(parent, Source.never()).to(Sink.ignore()).run(materializer);
        resultOf(started);

        materializer.shutdown();

        assertEquals(Reason.SHUTDOWN, endingOf(next(children)).reason());
    }

    @Test
    void theSystemsShutdownFailsTheStreamWithItsEnding(Lease parent) throws Exception {
        try (TestSystem stopping = new TestSystem("lease.pekko.shutdown-phase = service-stop")) {
            CompletionStage<Done> done = deferred(parent, Source.never()).runWith(Sink.ignore(), stopping);
            Supplier<CompletionStage<Done>> drained = () -> done;
            CoordinatedShutdown.get(stopping).addTask("service-stop", "drain", drained);
            next(children);

            stopping.terminate();

            assertEquals(Reason.SHUTDOWN, endingOf(done).reason());
        }
    }

    @Test
    void aFlowsIdleInputIsCutOffThoughItIsIndependentOfTheOutput(CancellableLease lease) throws Exception {
        CompletableFuture<CompletionStage<Done>> input = new CompletableFuture<>();
        CompletionStage<List<Integer>> output =
                collect(Source.<Integer>never().via(LeaseStreams.bind(lease, twoSided(input, Source.never()))));
        CompletionStage<Done> consumed = resultOf(input);

        lease.cancel();

        assertEquals(Reason.CANCELLED, endingOf(output).reason());
        assertEquals(Reason.CANCELLED, endingOf(consumed).reason());
    }

    @Test
    void aFlowsInputKeepsItsTimeoutAfterTheOutputHasCompleted(Lease parent, ManualClock clock) throws Exception {
        CompletableFuture<CompletionStage<Done>> input = new CompletableFuture<>();
        Flow<Integer, Integer, ?> bound =
                LeaseStreams.deferFlow(parent, Duration.ofSeconds(1), child -> twoSided(input, Source.single(1)));
        assertEquals(List.of(1), resultOf(collect(Source.<Integer>never().via(bound))));

        clock.advance(Duration.ofSeconds(1));

        assertEquals(Reason.TIMED_OUT, endingOf(resultOf(input)).reason());
    }

    private static Flow<Integer, Integer, NotUsed> twoSided(
            CompletableFuture<CompletionStage<Done>> input, Source<Integer, ?> output) {
        return Flow.fromSinkAndSource(Sink.<Integer>ignore().mapMaterializedValue(input::complete), output);
    }

    @Test
    void noWorkStartsOnceTheSystemsLeaseHasEnded(Lease parent) throws Exception {
        try (TestSystem stopping = new TestSystem("lease.pekko.shutdown-phase = service-unbind")) {
            assertTrue(PekkoLeases.systemLease(stopping).isActive());
            CompletableFuture<CompletionStage<Done>> run = new CompletableFuture<>();
            Supplier<CompletionStage<Done>> late = () -> {
                run.complete(deferred(parent, Source.never()).runWith(Sink.ignore(), stopping));
                return run.join();
            };
            CoordinatedShutdown.get(stopping).addTask("service-stop", "late", late);

            stopping.terminate();

            assertEquals(Reason.SHUTDOWN, endingOf(resultOf(run)).reason());
            assertNull(children.poll());
        }
    }
}
