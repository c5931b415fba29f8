package dev.lease.jdk;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.assertEndedAs;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class LeaseFuturesTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final CompletableFuture<String> work = new CompletableFuture<>();
    private final List<String> discarded = new CopyOnWriteArrayList<>();
    private final AtomicReference<Lease> child = new AtomicReference<>();

    private CompletableFuture<String> start(Lease lease) {
        child.set(lease);
        return work;
    }

    @Test
    void bindLeavesASharedFutureToItsOtherWaiters(Lease root) throws Exception {
        CancellableLease impatient = root.withCancel();
        CompletableFuture<String> ended = LeaseFutures.bind(impatient, work);
        CompletableFuture<String> cancelled = LeaseFutures.bind(root, work);
        CompletableFuture<String> patient = LeaseFutures.bind(root, work);
        impatient.cancel();
        cancelled.cancel(true);

        assertFailsAs(Reason.CANCELLED, ended);
        assertTrue(work.complete("value"));
        assertEquals("value", resultOf(patient));
    }

    @Test
    void aLongLivedFutureKeepsNothingOfAbandonedWaits(Lease root) {
        for (int i = 0; i < 10_000; i++) {
            CancellableLease lease = root.withCancel();
            CompletableFuture<String> bound = LeaseFutures.bind(lease, work);
            assertEquals(1, work.getNumberOfDependents());
            assertTrue(i % 2 == 0 ? lease.cancel() : bound.cancel(false));
            lease.close();
            assertThrows(LeaseEndedException.class, () -> LeaseFutures.await(lease, work));
        }
        assertEquals(0, work.getNumberOfDependents());
    }

    @Test
    void bindOwnedCancelsTheWorkAndKeepsTheReason(Lease root, ManualClock clock) {
        CompletableFuture<String> bound = LeaseFutures.bindOwned(root.withTimeout(SECOND), work);
        clock.advance(SECOND);

        assertTrue(work.isCancelled());
        assertFalse(bound.isCancelled());
        assertFailsAs(Reason.TIMED_OUT, bound);
    }

    @Test
    void theEndingIsTheDirectCauseHoweverOneWaits(CancellableLease lease) {
        CompletableFuture<String> bound = LeaseFutures.bind(lease, work);
        lease.cancel();
        for (CompletableFuture<String> future : List.of(bound, bound.thenApply(String::trim))) {
            assertInstanceOf(
                    LeaseCancelledException.class,
                    assertThrows(CompletionException.class, future::join).getCause());
            assertEquals(lease.ending(), Ending.find(assertThrows(ExecutionException.class, future::get)));
        }
    }

    @Test
    void aFailurePassesThroughWithoutItsWrapper(Lease lease) throws Exception {
        IOException failure = new IOException();
        CompletableFuture<String> shared = LeaseFutures.bind(lease, work);
        CompletableFuture<String> owned = LeaseFutures.bindOwned(lease, work.thenApply(String::trim));
        work.completeExceptionally(failure);

        assertSame(failure, resultOf(shared.handle((value, error) -> error)));
        assertSame(failure, resultOf(owned.handle((value, error) -> error)));
    }

    @Test
    void nullIsAValue(Lease lease) throws Exception {
        work.complete(null);
        assertNull(resultOf(LeaseFutures.bind(lease, work)));
        assertNull(LeaseFutures.await(lease, work));
    }

    @Test
    void aMinimalStageCanBeBoundAndItsLateValueIsDiscarded(CancellableLease lease) {
        CompletionStage<String> minimal = work.minimalCompletionStage();
        CompletableFuture<String> shared = LeaseFutures.bind(lease, minimal);
        CompletableFuture<String> owned = LeaseFutures.bindOwned(lease, minimal, discarded::add);
        lease.cancel();
        work.complete("late");

        assertFailsAs(Reason.CANCELLED, shared);
        assertFailsAs(Reason.CANCELLED, owned);
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void aLateFailureIsReportedUnlessTheWorkIsShared(CancellableLease lease) throws Exception {
        CompletableFuture<String> shared = LeaseFutures.bind(lease, work);
        CompletableFuture<String> own = LeaseFutures.bind(lease, work, discarded::add);
        lease.cancel();
        IllegalStateException failure = new IllegalStateException();
        work.completeExceptionally(failure);

        assertFailsAs(Reason.CANCELLED, shared);
        assertFailsAs(Reason.CANCELLED, own);
        assertSame(failure, reported.take());
    }

    @Test
    void whatTheDiscardHookThrowsIsReported(CancellableLease lease) throws Exception {
        lease.cancel();
        work.complete("late");
        IllegalStateException failure = new IllegalStateException();
        assertFailsAs(Reason.CANCELLED, LeaseFutures.bind(lease, work, value -> {
            throw failure;
        }));
        assertSame(failure, reported.take());
    }

    @Test
    void aValueRacingWithTheEndAndTheConsumerIsDeliveredOrDiscarded(Lease root) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        try {
            for (int round = 0; round < 2_000; round++) {
                CancellableLease lease = root.withCancel();
                CompletableFuture<String> source = new CompletableFuture<>();
                AtomicInteger discards = new AtomicInteger();
                CompletableFuture<String> bound = LeaseFutures.bind(lease, source, late -> discards.incrementAndGet());
                Callable<Boolean> rival =
                        round % 2 == 0 ? lease::cancel : () -> bound.completeExceptionally(new TimeoutException());
                pool.invokeAll(List.of(rival, () -> source.complete("value")));
                until(bound::isDone); // a timer's thread takes over from a canceller that is held up
                assertEquals(bound.isCompletedExceptionally() ? 1 : 0, discards.get());
            }
        } finally {
            pool.shutdown();
        }
    }

    @Test
    void cancelEndsTheChildBeforeDependentsRunAndSparesTheParent(Lease parent) throws Exception {
        CompletableFuture<String> result = LeaseFutures.defer(parent, this::start);
        CompletableFuture<Boolean> activeInDependent =
                result.handle((value, error) -> child.get().isActive());
        assertTrue(result.cancel(false));

        assertFalse(resultOf(activeInDependent));
        assertEndedAs(Reason.CANCELLED, child.get());
        assertTrue(work.isCancelled());
        assertTrue(parent.isActive());
    }

    @Test
    void orTimeoutGivesUpTheWork(Lease parent) {
        CompletableFuture<String> result =
                LeaseFutures.defer(parent, this::start).orTimeout(1, MILLISECONDS);
        until(work::isCancelled);
        assertSame(failureOf(result), child.get().ending().orElseThrow().cause().orElseThrow());
    }

    @Test
    void cancellingADependentDoesNotReachTheWorkNorSkipTheCleanUp(Lease parent) {
        LeaseFutures.defer(parent, this::start).thenApply(String::trim).cancel(true);
        assertTrue(child.get().isActive());
        work.complete("value");
        assertEndedAs(Reason.CLOSED, child.get());
    }

    @Test
    void theChildReachesAnInnerStageThatCancelCannot(Lease parent) {
        LeaseFutures.defer(
                        parent,
                        lease -> CompletableFuture.completedFuture("first")
                                .thenCompose(first -> LeaseFutures.bindOwned(lease, work)))
                .cancel(true);
        assertTrue(work.isCancelled());
    }

    @Test
    void aDeferredFunctionThatThrowsOrReturnsNullFailsTheResult(Lease parent) {
        IllegalStateException failure = new IllegalStateException();
        assertSame(failure, failureOf(LeaseFutures.defer(parent, SECOND, lease -> {
            throw failure;
        })));
        assertEquals(
                "the work returned null",
                failureOf(LeaseFutures.defer(parent, SECOND, lease -> null)).getMessage());
    }

    @Test
    void aQueuedTaskIsSkippedOnceItsDeadlinePasses(Lease parent, ManualClock clock) {
        List<Runnable> queue = new ArrayList<>();
        CompletableFuture<?> result =
                LeaseFutures.blocking(parent, SECOND, lease -> start(lease).isDone(), queue::add);
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, result);
        queue.get(0).run();
        assertNull(child.get());
    }

    @Test
    void aTaskHasItsLeaseCurrentButDependentsDoNot(Lease parent) throws Exception {
        List<Runnable> queue = new ArrayList<>();
        CompletableFuture<Boolean> result =
                LeaseFutures.blocking(parent, lease -> Lease.current() == lease, queue::add);
        CompletableFuture<Lease> inDependent = result.thenApply(value -> Lease.current());
        queue.get(0).run();
        assertTrue(resultOf(result));
        assertSame(Lease.background(), resultOf(inDependent));
    }

    @Test
    void aRejectionFailsTheResult(Lease parent) {
        ExecutorService pool = Executors.newSingleThreadExecutor();
        pool.shutdown();
        assertInstanceOf(
                RejectedExecutionException.class, failureOf(LeaseFutures.blocking(parent, SECOND, lease -> 1, pool)));
    }

    @Test
    void theResultFailsWhileAnUninterruptedTaskRunsOnAndKeepsItsChannel(CancellableLease parent, @TempDir Path folder)
            throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        CountDownLatch release = new CountDownLatch(1);
        try (FileChannel shared = FileChannel.open(Files.writeString(folder.resolve("file"), "abc"))) {
            LeaseTask<String> task = lease -> {
                started.countDown();
                await(release);
                return "size " + shared.size();
            };
            CompletableFuture<String> result =
                    LeaseFutures.blocking(parent, task, run -> new Thread(run).start(), discarded::add);
            await(started);
            parent.cancel();
            assertFailsAs(Reason.CANCELLED, result);
            assertEquals(List.of(), discarded);

            release.countDown();
            until(() -> discarded.contains("size 3"));
            assertTrue(shared.isOpen());
        }
    }

    @Test
    void ourInterruptIsClearedButAnotherIsLeftForTheExecutor(Lease root) {
        CancellableLease parent = root.withCancel();
        LeaseTask<Boolean> endsItsParent = lease -> parent.cancel() && new CountDownLatch(1).await(30, SECONDS);
        assertFailsAs(Reason.CANCELLED, LeaseFutures.blockingInterruptibly(parent, endsItsParent, Runnable::run));
        assertFalse(Thread.interrupted());

        Thread.currentThread().interrupt();
        CompletableFuture<Ending> result = LeaseFutures.blockingInterruptibly(
                root,
                lease -> {
                    child.set(lease);
                    return lease.await();
                },
                Runnable::run);
        assertTrue(Thread.interrupted());
        assertInstanceOf(InterruptedException.class, failureOf(result));
        assertEndedAs(Reason.CANCELLED, child.get());
    }

    @Nested
    class Awaiting {
        private Future<String> future(boolean plain) {
            return plain ? new FutureTask<>(() -> "value") : work;
        }

        @ParameterizedTest
        @ValueSource(booleans = {false, true})
        void theEndWakesTheWaiterAndCancelsOnlyOwnedWork(boolean plain, Lease root, ManualClock clock)
                throws Exception {
            Future<String> future = future(plain);
            for (boolean owned : List.of(false, true)) {
                Lease lease = root.withTimeout(SECOND);
                Future<Boolean> flagAfterwards = inThread(() -> {
                            assertThrows(DeadlineExceededException.class, () -> awaitEither(owned, lease, future));
                            return Thread.interrupted();
                        })
                        .blocked();
                clock.advance(SECOND);
                assertFalse(resultOf(flagAfterwards));
                assertEquals(owned, future.isCancelled());
            }
        }

        @ParameterizedTest
        @ValueSource(booleans = {false, true})
        void anInterruptWakesTheWaiterAndCancelsOnlyOwnedWork(boolean plain, Lease lease) {
            Future<String> future = future(plain);
            for (boolean owned : List.of(false, true)) {
                Outcomes.Call<String> waiter =
                        inThread(() -> awaitEither(owned, lease, future)).blocked();
                waiter.thread.interrupt();
                assertInstanceOf(InterruptedException.class, failureOf(waiter));
                assertEquals(owned, future.isCancelled());
                assertTrue(lease.isActive());
            }
        }

        @Test
        void anInterruptedThreadIsRefusedEvenAReadyValue(Lease lease) {
            work.complete("ready");
            Thread.currentThread().interrupt();
            assertThrows(InterruptedException.class, () -> LeaseFutures.await(lease, work, discarded::add));
            assertFalse(Thread.interrupted());
            assertEquals(List.of("ready"), discarded);
        }

        @Test
        void aPlainFutureHasTheOutcomesOfAStage(Lease lease) throws Exception {
            assertEquals("value", LeaseFutures.await(lease, inThread(() -> "value")));
            assertThrows(
                    NumberFormatException.class, () -> LeaseFutures.await(lease, inThread(() -> Integer.valueOf("x"))));

            IOException checked = new IOException();
            work.completeExceptionally(checked);
            for (Future<String> failed : List.<Future<String>>of(work, inThread(() -> {
                throw checked;
            }))) {
                assertSame(
                        checked,
                        assertThrows(CompletionException.class, () -> LeaseFutures.await(lease, failed))
                                .getCause());
            }

            Future<String> cancelled = future(true);
            cancelled.cancel(false);
            assertThrows(CancellationException.class, () -> LeaseFutures.await(lease, cancelled));
        }

        private String awaitEither(boolean owned, Lease lease, Future<String> future) throws InterruptedException {
            return owned ? LeaseFutures.awaitOwned(lease, future) : LeaseFutures.await(lease, future);
        }
    }

    @Test
    void doneSucceedsWithTheEndingAndCanBeWithdrawn(CancellableLease lease) throws Exception {
        CompletableFuture<Ending> done = LeaseFutures.done(lease);
        LeaseFutures.done(lease).cancel(true);
        assertEquals(1, LeaseTree.of(lease).listeners());
        assertTrue(lease.cancel());
        assertSame(lease.ending().orElseThrow(), resultOf(done));
    }

    @Test
    void sleepFollowsTheLeasesClock(Lease lease, ManualClock clock) throws Exception {
        assertTrue(LeaseFutures.sleep(lease, Duration.ZERO).isDone());
        CompletableFuture<Void> sleep = LeaseFutures.sleep(lease, SECOND);
        clock.advance(SECOND.minusNanos(1));
        assertFalse(sleep.isDone());
        clock.advance(Duration.ofNanos(1));
        assertNull(resultOf(sleep));
    }

    @Test
    void sleepGivesUpItsTimerWhenEndedOrCancelled(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(SECOND);
        CompletableFuture<Void> forEver = LeaseFutures.sleep(lease, Duration.ofSeconds(Long.MAX_VALUE));
        LeaseFutures.sleep(root, Duration.ofDays(1)).cancel(false);
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, forEver);
        assertFailsAs(Reason.TIMED_OUT, LeaseFutures.sleep(lease, Duration.ZERO));
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void theLateFailureOfAPlainFutureIsReportedOnlyIfItIsOwned(Lease root) throws InterruptedException {
        IOException ofShared = new IOException("shared");
        IOException ofOwned = new IOException("owned");
        CancellableLease first = root.withCancel();
        CancellableLease second = root.withCancel();
        assertThrows(LeaseCancelledException.class, () -> LeaseFutures.await(first, failingAfter(first, ofShared)));
        assertThrows(
                LeaseCancelledException.class, () -> LeaseFutures.awaitOwned(second, failingAfter(second, ofOwned)));
        assertSame(ofOwned, reported.take());
    }

    /** A future whose failure loses to the lease by a moment. */
    private static Future<String> failingAfter(CancellableLease lease, Exception failure) {
        return new FutureTask<>(() -> "never run") {
            @Override
            public String get() throws ExecutionException {
                lease.cancel();
                throw new ExecutionException(failure);
            }
        };
    }

    @Test
    void aBlockingTasksFailurePassesThroughOrIsReportedIfItComesAfterTheEnd(CancellableLease lease)
            throws InterruptedException {
        IOException inTime = new IOException("in time");
        IOException late = new IOException("late");
        CompletableFuture<String> failed = LeaseFutures.blocking(
                lease,
                own -> {
                    throw inTime;
                },
                Runnable::run);
        assertSame(inTime, Waits.failureOf(failed));
        assertFalse(failed.cancel(true));
        Outcomes.assertFailsAs(
                Reason.CANCELLED,
                LeaseFutures.blocking(
                        lease,
                        own -> {
                            lease.cancel();
                            throw late;
                        },
                        Runnable::run));
        assertSame(late, reported.take());
    }

    @Test
    void aBlockedDependentDelaysNoOtherSleep() throws Exception {
        CountDownLatch blocked = new CountDownLatch(1);
        Semaphore release = new Semaphore(0);
        Thread test = Thread.currentThread();
        try {
            // The dependent runs here, and the attempt is repeated, if the sleep was over before it was attached.
            while (!blocked.await(50, MILLISECONDS)) {
                var unused = LeaseFutures.sleep(Lease.background(), Duration.ofMillis(10))
                        .thenRun(() -> {
                            if (Thread.currentThread() != test) {
                                blocked.countDown();
                                release.acquireUninterruptibly();
                            }
                        });
            }
            assertNull(resultOf(LeaseFutures.sleep(Lease.background(), Duration.ofMillis(10))));
        } finally {
            release.release(Integer.MAX_VALUE);
        }
    }
}
