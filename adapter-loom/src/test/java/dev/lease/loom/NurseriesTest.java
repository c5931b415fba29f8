package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.neverStarted;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static dev.lease.loom.Work.untilEnded;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
class NurseriesTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final Gate release = new Gate();
    private final RuntimeException failure = new IllegalStateException("failure");
    private final List<String> discarded = new CopyOnWriteArrayList<>();

    @Test
    void allRunsTasksTogetherAndKeepsTheirOrder(Lease lease) throws Exception {
        List<String> values = Nurseries.all(lease, List.of(after(release, own -> "first"), own -> {
            release.open();
            return "second";
        }));
        assertEquals(List.of("first", "second"), values);
    }

    @Test
    void allThrowsTheFirstFailureOnceTheOthersHaveStopped(Lease lease) throws Exception {
        Gate stopping = new Gate();
        LeaseTask<String> slowToStop = onceEnded(started, own -> {
            stopping.open();
            release.pass();
            return "late";
        });
        Waiter<List<String>> caller =
                new Waiter<>(() -> Nurseries.all(lease, List.of(slowToStop, after(started, throwing(failure)))));
        stopping.pass();
        caller.assertBlocked();
        release.open();
        assertSame(failure, caller.failure());
    }

    @Test
    void mapKeepsTheOrderAndTheLimit(Lease lease) throws Exception {
        List<Integer> items = IntStream.range(0, 200).boxed().toList();
        CyclicBarrier fourAtOnce = new CyclicBarrier(4);
        Semaphore limit = new Semaphore(4);
        List<Integer> doubled = Nurseries.map(lease, 4, items, (own, item) -> {
            assertTrue(limit.tryAcquire());
            fourAtOnce.await(30, SECONDS);
            limit.release();
            return item * 2;
        });
        assertEquals(items.stream().map(item -> item * 2).toList(), doubled);
    }

    @Test
    void mapGivesNoPartialResultAndStartsNothingAfterTheEnd(CancellableLease lease) {
        List<Integer> begun = new CopyOnWriteArrayList<>();
        assertThrows(
                LeaseCancelledException.class,
                () -> Nurseries.map(lease, 1, List.of(1, 2, 3), (own, item) -> {
                    begun.add(item);
                    return item == 2 && lease.cancel();
                }));
        assertEquals(List.of(1, 2), begun);
    }

    @Test
    void theFirstSuccessOutlastsFailuresAndCancelsTheRest(Lease lease) throws Exception {
        Gate othersReady = new Gate(2);
        AtomicReference<Lease> winner = new AtomicReference<>();
        List<LeaseTask<String>> tasks = List.of(
                own -> {
                    own.onEnd(closed -> othersReady.open());
                    throw failure;
                },
                onceEnded(
                        othersReady, own -> own.ending().orElseThrow().reason().name()),
                after(othersReady, own -> {
                    winner.set(own);
                    return "winner";
                }));
        assertEquals("winner", Nurseries.firstSuccess(lease, tasks, discarded::add));
        assertEquals(List.of("CANCELLED"), discarded);
        assertEquals(Reason.CLOSED, winner.get().ending().orElseThrow().reason());
    }

    @Test
    void aLosersCleanUpFailureIsReported(Lease lease) throws Exception {
        assertNull(Nurseries.firstSuccess(
                lease, List.of(onceEnded(started, throwing(failure)), after(started, own -> null))));
        assertEquals(List.of(failure), reported.takeAll());
    }

    @Test
    void withNoSuccessEveryFailureIsThrown(Lease lease) {
        RuntimeException other = new IllegalStateException("other");
        Throwable thrown = assertThrows(
                IllegalStateException.class,
                () -> Nurseries.firstSuccess(lease, List.of(throwing(failure), throwing(other))));
        assertEquals(Set.of(failure, other), Set.of(thrown, thrown.getSuppressed()[0]));
    }

    @Test
    void aRaceThatIsCutShortThrowsTheEnding(CancellableLease lease) {
        LeaseTask<String> failing = after(started, own -> {
            own.onEnd(closed -> lease.cancel());
            throw failure;
        });
        Throwable thrown = assertThrows(
                LeaseCancelledException.class,
                () -> Nurseries.firstSuccess(lease, List.of(failing, untilEnded(started))));
        assertArrayEquals(new Throwable[] {failure}, thrown.getSuppressed());
    }

    @Test
    void anInterruptedRaceDiscardsItsWinner(Lease lease) throws Exception {
        Waiter<String> caller = new Waiter<>(
                () -> Nurseries.firstSuccess(lease, List.of(onceEnded(started, own -> "late")), discarded::add));
        started.pass();
        caller.interrupt();
        assertInstanceOf(InterruptedException.class, caller.failure());
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void badInputIsRefusedBeforeAnythingStarts(Lease lease) throws Exception {
        assertEquals(List.of(), Nurseries.all(lease, List.of()));
        assertThrows(IllegalArgumentException.class, () -> Nurseries.firstSuccess(lease, List.of()));
        assertThrows(IllegalArgumentException.class, () -> Nurseries.map(lease, 0, List.of(1), (own, item) -> item));
        assertThrows(NullPointerException.class, () -> Nurseries.all(lease, Arrays.asList(neverStarted(), null)));
    }
}
