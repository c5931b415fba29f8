package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.LeaseExtension;
import java.lang.ref.WeakReference;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Flow;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** How {@code all}, {@code map} and {@code forEach} take their input, and what becomes of their values. */
@ExtendWith(LeaseExtension.class)
class BatchTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final RuntimeException failure = new IllegalStateException("failure");
    private final AtomicInteger taken = new AtomicInteger();
    private final List<String> discarded = new CopyOnWriteArrayList<>();

    private <T> Iterable<T> endless(IntFunction<T> item) {
        return () -> Stream.generate(() -> item.apply(taken.getAndIncrement())).iterator();
    }

    @Test
    void forEachRunsEveryItemOnce(Lease lease) throws Exception {
        Set<Integer> done = ConcurrentHashMap.newKeySet();
        Iterable<Integer> items = () -> IntStream.range(0, 2000).iterator();
        Nurseries.forEach(lease, 8, items, (own, item) -> assertTrue(done.add(item)));
        assertEquals(2000, done.size());
    }

    @Test
    void aSourceThatRunsDryBecauseOfTheEndingDoesNotLookComplete(CancellableLease lease) {
        Iterable<Integer> polling = () -> Stream.generate(() -> {
                    lease.cancel();
                    return 1;
                })
                .takeWhile(item -> Lease.current().isActive())
                .iterator();
        assertThrows(LeaseCancelledException.class, () -> Nurseries.forEach(lease, 2, polling, (own, item) -> {}));
    }

    @Test
    void anItemIsTakenOnlyWhenAPlaceIsFree(CancellableLease lease) {
        Semaphore finish = new Semaphore(0);
        Waiter<Void> caller = new Waiter<>(() -> {
            Nurseries.forEach(lease, 3, endless(i -> i), (own, item) -> finish.acquire());
            return null;
        });
        for (int expected = 3; expected < 6; expected++) {
            int atLeast = expected;
            Waits.until(() -> taken.get() >= atLeast && finish.getQueueLength() == 3);
            caller.assertBlocked();
            assertEquals(expected, taken.get());
            if (expected == 5) {
                lease.cancel();
            }
            finish.release(expected == 5 ? 3 : 1);
        }
        assertInstanceOf(LeaseCancelledException.class, caller.failure());
        assertEquals(5, taken.get());
    }

    @Test
    void nothingOfAFinishedItemIsKept(Lease lease) {
        List<WeakReference<Object>> first = new CopyOnWriteArrayList<>();
        Nurseries.Action<int[]> action = (own, item) -> {
            if (item[0] == 0) {
                first.addAll(List.of(
                        new WeakReference<>(item),
                        new WeakReference<>(own),
                        new WeakReference<>(Thread.currentThread())));
            } else if (item[0] == 1) {
                // A task gives up its place before its thread stops, and is forgotten by a spawn after that.
                if (first.getLast().get() instanceof Thread thread) {
                    thread.join();
                }
            } else if (item[0] == 500) {
                Waits.until(() -> {
                    System.gc();
                    return first.stream().allMatch(reference -> reference.refersTo(null));
                });
                throw failure;
            }
        };
        assertSame(
                failure,
                assertThrows(Throwable.class, () -> Nurseries.forEach(lease, 1, endless(i -> new int[] {i}), action)));
        assertEquals(3, first.size());
    }

    @Test
    void mapTakesNoItemAfterAFailureWhoseCleanUpIsSlow(Lease lease) {
        Gate cleaningUp = new Gate();
        List<Integer> items = new AbstractList<>() {
            @Override
            public Integer get(int index) {
                taken.incrementAndGet();
                return index;
            }

            @Override
            public int size() {
                return 1000;
            }
        };
        CompletableFuture<Thread> sibling = new CompletableFuture<>();
        Nurseries.Mapper<Integer, Integer> mapper = (own, item) -> {
            if (item == 0) {
                Thread other = sibling.join();
                own.onEnd(closed -> {
                    cleaningUp.open();
                    Waits.until(() -> !other.isAlive());
                });
                throw failure;
            }
            sibling.complete(Thread.currentThread());
            cleaningUp.pass();
            return item;
        };
        assertSame(failure, assertThrows(Throwable.class, () -> Nurseries.map(lease, 2, items, mapper)));
        assertEquals(2, taken.get());
    }

    @Test
    void underAnEndedLeaseTheSourceIsNotTouched(CancellableLease lease) {
        lease.cancel();
        Iterable<Integer> untouchable = () -> {
            throw new AssertionError();
        };
        assertThrows(LeaseCancelledException.class, () -> Nurseries.forEach(lease, 2, untouchable, (own, item) -> {}));
    }

    @Test
    void valuesThatAllCameStillCountThoughTheLeaseHasEnded(CancellableLease lease) throws Exception {
        assertEquals(List.of(true), Nurseries.map(lease, 1, List.of(1), (own, item) -> lease.cancel()));
    }

    @Test
    void aFailureOfTheSourceStopsTheTasksAndIsThrownWithTheirs(Lease lease) {
        RuntimeException cleanUp = new IllegalStateException("clean-up");
        Iterable<Integer> items = endless(i -> {
            if (i == 0) {
                return i;
            }
            Waits.until(started::isOpen);
            throw failure;
        });
        Nurseries.Action<Integer> action = (own, item) -> {
            started.open();
            assertEquals(Reason.SIBLING_FAILED, own.await().reason());
            throw cleanUp;
        };
        assertSame(failure, assertThrows(Throwable.class, () -> Nurseries.forEach(lease, 2, items, action)));
        assertArrayEquals(new Throwable[] {cleanUp}, failure.getSuppressed());
    }

    @Test
    void aFailureDoesNotWaitForAStalledStream(Lease lease) throws Exception {
        CompletableFuture<Lease> producing = new CompletableFuture<>();
        Gate fail = new Gate();
        Flow.Publisher<Integer> stalling = LoomLeases.publisher(lease, (own, sink) -> {
            producing.complete(own);
            sink.emit(1);
            own.await();
        });
        Waiter<Void> caller = new Waiter<>(() -> {
            Nurseries.forEach(lease, 2, LeaseFlows.iterate(lease, stalling), (own, item) -> {
                started.open();
                after(fail, throwing(failure)).call(own);
            });
            return null;
        });
        started.pass();
        caller.assertBlocked();
        fail.open();
        assertSame(failure, caller.failure());
        assertArrayEquals(new Throwable[0], failure.getSuppressed());
        assertFalse(producing.join().isActive());
    }

    @Test
    void aFailureDoesNotWaitForASourceThatWatchesTheCurrentLease(Lease lease) {
        Iterable<Integer> items = endless(i -> {
            started.open();
            Waits.until(() -> i == 0 || !Lease.current().isActive());
            Lease.current().ensureActive();
            return i;
        });
        assertSame(
                failure,
                assertThrows(
                        Throwable.class,
                        () -> Nurseries.forEach(lease, 2, items, (own, item) -> {
                            Waits.until(() -> taken.get() == 2);
                            throw failure;
                        })));
    }

    @Test
    void anInterruptWhileWaitingForAPlaceOrAnItemCancelsTheTasks(Lease lease) throws Exception {
        for (int places = 1; places <= 2; places++) {
            int maxRunning = places;
            CompletableFuture<Lease> running = new CompletableFuture<>();
            Flow.Publisher<Integer> stalling = LoomLeases.publisher(lease, (own, sink) -> {
                sink.emit(1);
                own.await();
            });
            Waiter<Void> caller = new Waiter<>(() -> {
                Nurseries.forEach(lease, maxRunning, LeaseFlows.iterate(lease, stalling), (own, item) -> {
                    running.complete(own);
                    own.await();
                });
                return null;
            });
            Lease task = running.join();
            caller.assertBlocked().interrupt();
            assertInstanceOf(InterruptedException.class, caller.failure());
            assertEquals(Reason.CANCELLED, task.ending().orElseThrow().reason());
        }
    }

    @Test
    void theValuesOfARunThatThrowsAreDiscardedNullAndLateOnesIncluded(Lease lease) {
        Gate both = new Gate(2);
        List<LeaseTask<String>> tasks = List.of(
                own -> {
                    both.open();
                    return null;
                },
                onceEnded(both, own -> "late"),
                after(both, throwing(failure)));
        assertSame(failure, assertThrows(Throwable.class, () -> Nurseries.all(lease, tasks, discarded::add)));
        assertEquals(Arrays.asList(null, "late"), discarded);
    }

    @Test
    void aHookNeedNotExpectNull(Lease lease) {
        List<LeaseTask<String>> tasks = List.of(
                own -> {
                    started.open();
                    return null;
                },
                after(started, throwing(failure)));
        assertSame(failure, assertThrows(Throwable.class, () -> Nurseries.all(lease, tasks, Objects::requireNonNull)));
        assertEquals(List.of(), reported.takeAll());
    }

    @Test
    void mapDiscardsWhenItIsCutShortAndNotWhenItReturns(CancellableLease lease) throws Exception {
        assertEquals(List.of("a"), Nurseries.map(lease, 1, List.of("a"), (own, item) -> item, discarded::add));
        Nurseries.Mapper<String, String> cancelling = (own, item) -> {
            if (item.equals("c")) {
                lease.cancel();
            }
            return item;
        };
        assertThrows(
                LeaseCancelledException.class,
                () -> Nurseries.map(lease, 1, List.of("b", "c", "d"), cancelling, item -> {
                    discarded.add(item);
                    throw failure;
                }));
        assertEquals(List.of("b", "c"), discarded);
        assertEquals(List.of(failure, failure), reported.takeAll());
    }
}
