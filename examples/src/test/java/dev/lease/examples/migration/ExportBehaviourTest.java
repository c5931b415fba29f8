package dev.lease.examples.migration;

import static dev.lease.examples.migration.Store.AT_ONCE;
import static dev.lease.examples.migration.Store.BATCH;
import static dev.lease.fixtures.Waits.failureOf;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseErrors;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.examples.migration.ScriptedStore.Request;
import dev.lease.loom.LoomLeases;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The one behaviour that every stage of the export keeps. */
@ParameterizedClass
@EnumSource(QuoteBehaviourTest.Stage.class)
@ExtendWith(LeaseExtension.class)
class ExportBehaviourTest {
    @Parameter
    QuoteBehaviourTest.Stage stage;

    private final RuntimeException outage = new IllegalStateException("outage");
    private final List<Throwable> strays = new CopyOnWriteArrayList<>();
    private Consumer<? super Throwable> previous;
    private ScriptedStore store;

    @BeforeEach
    void watchTheGlobalHooks() {
        previous = LeaseErrors.setHandler(strays::add);
        RxJavaPlugins.setErrorHandler(strays::add);
    }

    @AfterEach
    void nothingReachedThem() {
        LeaseErrors.setHandler(previous);
        RxJavaPlugins.setErrorHandler(null);
        assertEquals(List.of(), strays);
    }

    @Test
    void everyRowIsWrittenInOrderInFullBatchesAndAShortLastOne(Lease lease) throws Exception {
        assertEquals(1015, export(lease, 1015, request -> false).get(30, SECONDS));
        assertEquals(rows(1015), store.written());
        assertEquals(15, store.batches.getLast().size());
        assertEquals(1015 / BATCH + 1, store.batches.size());
    }

    @Test
    void eightAreEnrichedAtOnceAndKeepTheirOrderThoughAnsweredBackwards(Lease lease) throws Exception {
        Future<Integer> export = export(lease, 2 * AT_ONCE, kind("enrich"));
        for (int round = 0; round < 2; round++) {
            List<Request> eight = store.take(AT_ONCE);
            assertEquals(List.of(), List.copyOf(store.held));
            assertEquals(round * AT_ONCE + 7, eight.getLast().number());
            eight.reversed().forEach(request -> request.answer().run());
        }
        assertEquals(2 * AT_ONCE, export.get(30, SECONDS));
        assertEquals(rows(2 * AT_ONCE), store.written());
    }

    @Test
    void aSlowWriterHoldsBackThePaging(Lease lease) throws Exception {
        Future<Integer> export = export(lease, 2000, kind("write"));
        for (int batch = 0; batch < 2000 / BATCH; batch++) {
            Request write = store.take(1).getFirst();
            assertEquals(List.of(), List.copyOf(store.held));
            write.answer().run();
        }
        assertEquals(2000, export.get(30, SECONDS));
        assertTrue(store.mostInHand.get() <= 400, store.mostInHand + " rows were in hand at once");
    }

    @ParameterizedTest
    @ValueSource(strings = {"page", "enrich", "write"})
    void theDeadlineAbortsWhateverIsInFlightAndWritesNoShortBatch(String stalled, Lease lease, ManualClock clock)
            throws Exception {
        Future<Integer> export = export(lease, 2000, partWayThrough(stalled));
        List<Request> inFlight = store.take(inFlight(stalled));
        assertEquals(Optional.of(Store.EXPORT), inFlight.getFirst().lease().remaining());
        clock.advance(Store.EXPORT);
        assertInstanceOf(DeadlineExceededException.class, failureOf(export));
        assertCutShort(inFlight);
    }

    @ParameterizedTest
    @ValueSource(strings = {"page", "enrich", "write"})
    void soDoesTheCallersCancel(String stalled, CancellableLease lease) throws Exception {
        Future<Integer> export = export(lease, 2000, partWayThrough(stalled));
        List<Request> inFlight = store.take(inFlight(stalled));
        lease.cancel(Reason.SHUTDOWN, null);
        assertEquals(lease.ending(), Ending.find(failureOf(export)));
        assertCutShort(inFlight);
    }

    @ParameterizedTest
    @ValueSource(strings = {"page", "enrich", "write"})
    void soDoesAConsumerThatLeaves(String stalled, Lease lease) throws Exception {
        Future<Integer> export = export(lease, 2000, partWayThrough(stalled));
        List<Request> inFlight = store.take(inFlight(stalled));
        export.cancel(true);
        assertCutShort(inFlight);
        assertTrue(lease.isActive());
    }

    @ParameterizedTest
    @ValueSource(strings = {"page", "enrich", "write"})
    void aFailureOfAnyStepIsTheExportsAndAbortsTheRest(String failing, Lease lease) throws Exception {
        Future<Integer> export = export(lease, 2000, partWayThrough(failing));
        List<Request> inFlight = store.take(inFlight(failing));
        inFlight.getLast().reply().completeExceptionally(outage);
        assertSame(outage, failureOf(export));
        assertCutShort(inFlight.subList(0, inFlight.size() - 1));
        assertTrue(lease.isActive());
    }

    @Test
    void nothingIsRequestedUnderAnEndedLease(CancellableLease lease) {
        lease.cancel();
        assertInstanceOf(LeaseCancelledException.class, failureOf(export(lease, 2000, request -> true)));
        assertEquals(List.of(), List.copyOf(store.held));
    }

    private void assertCutShort(List<Request> inFlight) {
        inFlight.forEach(Request::awaitAbort);
        List<String> written = store.written();
        assertEquals(rows(written.size() / BATCH * BATCH), written);
        assertTrue(written.size() <= BATCH);
        assertEquals(List.of(), List.copyOf(store.held));
    }

    /** Stalls one step between the first batch and the second. */
    private static Predicate<Request> partWayThrough(String step) {
        int from = switch (step) {
            case "page" -> 3;
            case "enrich" -> 3 * ScriptedStore.PAGE;
            default -> 1;
        };
        return kind(step).and(request -> request.number() >= from);
    }

    private static int inFlight(String step) {
        return step.equals("enrich") ? AT_ONCE : 1;
    }

    private static Predicate<Request> kind(String step) {
        return request -> request.kind().equals(step);
    }

    private static List<String> rows(int count) {
        return IntStream.range(0, count).mapToObj(id -> "row " + id).toList();
    }

    private Future<Integer> export(Lease lease, int rows, Predicate<Request> held) {
        store = new ScriptedStore(rows, held);
        return switch (stage) {
            case RX -> new RxExport(store).export(lease).toCompletionStage().toCompletableFuture();
            case MIXED ->
                LoomLeases.start(lease, new MixedExport(store)::export).toCompletableFuture();
            case BLOCKING ->
                LoomLeases.start(lease, new BlockingExport(store)::export).toCompletableFuture();
        };
    }
}
