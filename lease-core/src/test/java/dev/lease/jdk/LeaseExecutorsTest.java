package dev.lease.jdk;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.assertEndedAs;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
class LeaseExecutorsTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<Runnable> queue = new ArrayList<>();
    private final List<Lease> seen = new CopyOnWriteArrayList<>();
    private final Runnable record = () -> seen.add(Lease.current());
    private final ExecutorService pool = Executors.newSingleThreadExecutor();
    private final ExecutorService service = LeaseExecutors.propagating(pool);
    private final CountDownLatch release = new CountDownLatch(1);

    @AfterEach
    void stopThePool() throws InterruptedException {
        release.countDown();
        service.shutdown();
        assertTrue(service.awaitTermination(Waits.PATIENCE_SECONDS, SECONDS));
        assertTrue(service.isShutdown() && service.isTerminated());
    }

    /** Returns once the pool's only thread is busy. */
    private Future<?> occupy(Lease lease) throws Exception {
        Future<?> running = lease.call(() -> service.submit(() -> {
            record.run();
            await(release);
            return null;
        }));
        until(() -> seen.size() == 1);
        return running;
    }

    @Test
    void theSubmittersLeaseIsCurrentInTheTaskAndGoneAfterIt(Lease lease) throws Exception {
        lease.run(() -> service.execute(record));
        resultOf(pool.submit(record));
        assertEquals(List.of(lease, Lease.background()), seen);
    }

    @Test
    void aTaskIsSkippedIfItsLeaseEndedBeforeOrWhileItWasQueued(CancellableLease lease) {
        Executor executor = LeaseExecutors.propagating(queue::add);
        lease.run(() -> executor.execute(record));
        lease.cancel();
        lease.run(() -> executor.execute(record));
        assertEquals(1, queue.size());
        queue.get(0).run();
        assertEquals(List.of(), seen);
    }

    @Test
    void nobodyWaitsForEverForASkippedTask(CancellableLease lease) {
        Executor executor = LeaseExecutors.bind(lease, queue::add);
        FutureTask<?> plain = new FutureTask<>(record, null);
        executor.execute(plain);
        CompletableFuture<?> step =
                CompletableFuture.supplyAsync(() -> Lease.current().ensureActive(), executor);
        lease.cancel();
        queue.forEach(Runnable::run);

        assertTrue(plain.isCancelled());
        assertFailsAs(Reason.CANCELLED, step);
    }

    @Test
    void aQueuedTasksFutureFailsAtOnceAndItNeverRuns(Lease root, ManualClock clock) throws Exception {
        var unused = occupy(root);
        Future<?> queued = root.withTimeout(Duration.ofSeconds(1)).call(() -> service.submit(record));
        clock.advance(Duration.ofSeconds(1));
        assertTrue(queued.isDone());
        assertFailsAs(Reason.TIMED_OUT, queued);

        release.countDown();
        resultOf(pool.submit(() -> {}));
        assertEquals(1, seen.size());
    }

    @Test
    void cancellingTheFutureEndsOnlyTheTasksOwnLease(Lease lease) throws Exception {
        assertTrue(occupy(lease).cancel(false));
        assertEndedAs(Reason.CANCELLED, seen.get(0));
        assertTrue(lease.isActive());
    }

    @Test
    void shutdownNowEndsRunningAndQueuedTasksAsShutdown(Lease lease) throws Exception {
        Future<?> running = occupy(lease);
        Future<?> queued = lease.call(() -> service.submit(record));
        assertEquals(List.of(queued), service.shutdownNow());
        assertFailsAs(Reason.SHUTDOWN, running);
        assertFailsAs(Reason.SHUTDOWN, queued);
    }

    @Test
    void invokeAllAndInvokeAnyCarryTheLease(Lease root) throws Exception {
        Key<String> user = Key.named("user");
        List<Callable<String>> tasks = List.of(() -> Lease.current().value(user).orElseThrow());
        Lease lease = root.withValue(user, "ada");
        assertEquals("ada", lease.call(() -> service.invokeAll(tasks).get(0).get()));
        assertEquals("ada", lease.call(() -> service.invokeAny(tasks)));
    }

    @Test
    void invokeAllAndInvokeAnyDoNotHangOnSkippedTasks(CancellableLease lease) throws Exception {
        List<Callable<Object>> tasks = List.of(Executors.callable(record));
        var unused = occupy(Lease.background());
        Future<Object> any =
                inThread(() -> lease.call(() -> service.invokeAny(tasks))).blocked();
        Future<List<Future<Object>>> all =
                inThread(() -> lease.call(() -> service.invokeAll(tasks))).blocked();
        lease.cancel();
        assertFailsAs(Reason.CANCELLED, resultOf(all).get(0));
        release.countDown();
        assertEquals(lease.ending(), Ending.find(failureOf(any)));
        assertEquals(1, seen.size());
    }

    @Test
    void aBlockingCallUnderAnActiveLeaseIsNotSkippedForTheEndedCurrentOne(CancellableLease ended) throws Exception {
        ended.cancel();
        Future<String> cleanUp = ended.call(() -> LeaseFutures.blocking(ended.detached(), own -> "done", service));
        assertEquals("done", resultOf(cleanUp));
    }

    @Test
    void stackedExecutorsLeaveNoFuturePending(CancellableLease lease) throws Exception {
        Executor stacked = LeaseExecutors.bind(Lease.background(), LeaseExecutors.bind(lease, queue::add));
        CompletableFuture<String> step = CompletableFuture.supplyAsync(() -> "done", stacked);
        FutureTask<String> future = new FutureTask<>(record, "skipped");
        stacked.execute(future);
        stacked.execute(record);
        lease.cancel();
        queue.forEach(Runnable::run);
        assertEquals("done", step.getNow("pending"));
        assertTrue(future.isCancelled());
        assertEquals(List.of(), seen);
    }

    @Test
    void cancelStillInterruptsATaskWhoseLeaseHasFailedItsFuture(CancellableLease lease) throws Exception {
        Future<?> running = occupy(lease);
        lease.cancel();
        assertFalse(running.cancel(true));
        assertEquals("free", pool.submit(() -> "free").get(Waits.PATIENCE_SECONDS / 2, SECONDS));
    }

    @Test
    void aFailurePassesThroughOrIsReportedIfItComesAfterTheEnd(CancellableLease lease) throws Exception {
        IOException inTime = new IOException("in time");
        IOException late = new IOException("late");
        assertSame(
                inTime,
                Waits.failureOf(lease.call(() -> service.submit(() -> {
                    throw inTime;
                }))));
        Outcomes.assertFailsAs(
                Reason.CANCELLED,
                lease.call(() -> service.submit(() -> {
                    lease.cancel();
                    throw late;
                })));
        assertSame(late, reported.take());
    }

    @Test
    void aRunningServiceIsNeitherShutDownNorTerminated() throws InterruptedException {
        assertFalse(service.isShutdown());
        assertFalse(service.isTerminated());
        assertFalse(service.awaitTermination(0, SECONDS));
    }

    @Test
    void aRejectedTaskLeavesNoListener(CancellableLease lease) {
        service.shutdown();
        assertThrows(RejectedExecutionException.class, () -> lease.call(() -> service.submit(record)));
        assertThrows(RejectedExecutionException.class, () -> lease.call(() -> service.invokeAny(List.of(() -> 1))));
        assertEquals(0, LeaseTree.of(lease).listeners());
    }

    @Test
    void aCompletionServiceHandsOutAQueuedTaskAsSoonAsItsLeaseEnds(CancellableLease lease) throws Exception {
        var unused = occupy(Lease.background());
        ExecutorCompletionService<Object> results = new ExecutorCompletionService<>(service);
        Future<?> queued = lease.call(() -> results.submit(record, "ran"));
        Future<Object> any = inThread(() -> lease.call(() -> service.invokeAny(List.of(Executors.callable(record)))))
                .blocked();
        lease.cancel();
        assertSame(queued, results.poll());
        assertFailsAs(Reason.CANCELLED, queued);
        assertEquals(lease.ending(), Ending.find(failureOf(any)));

        Future<?> refused = lease.call(() -> results.submit(record, "ran"));
        assertSame(refused, results.poll());
        assertTrue(refused.isDone());
        release.countDown();
        resultOf(pool.submit(() -> {}));
        assertNull(results.poll());
        assertEquals(1, seen.size());
    }

    @Test
    void aCompletionServiceOverAPlainExecutorHandsOutOnlyFinishedFutures(CancellableLease lease) throws Exception {
        ExecutorCompletionService<Object> results =
                new ExecutorCompletionService<>(LeaseExecutors.bind(lease, queue::add));
        var unused = results.submit(() -> Lease.current().ensureActive());
        lease.cancel();
        queue.forEach(Runnable::run);
        assertFailsAs(Reason.CANCELLED, results.poll());
    }

    @Test
    void purgeRemovesTasksWhoseLeaseHasEnded(CancellableLease lease) throws Exception {
        ThreadPoolExecutor busy = (ThreadPoolExecutor) Executors.newFixedThreadPool(1);
        try {
            var unused = busy.submit(() -> release.await(Waits.PATIENCE_SECONDS, SECONDS));
            ExecutorService wrapped = LeaseExecutors.propagating(busy);
            Future<?> submitted = lease.call(() -> wrapped.submit(record));
            Future<?> blocking = LeaseFutures.blocking(lease, own -> "ran", busy);
            busy.purge();
            assertEquals(2, busy.getQueue().size());
            lease.cancel();
            busy.purge();
            assertEquals(0, busy.getQueue().size());
            assertFailsAs(Reason.CANCELLED, submitted);
            assertFailsAs(Reason.CANCELLED, blocking);
        } finally {
            busy.shutdownNow();
        }
    }

    @Test
    void blockingWorkHearsOfShutdownNowThroughAnyWrapperAndPool(Lease lease) throws Exception {
        List<Supplier<ExecutorService>> pools = List.of(
                Executors::newSingleThreadExecutor,
                Executors::newSingleThreadScheduledExecutor,
                () -> new ForkJoinPool(1));
        List<UnaryOperator<ExecutorService>> wrappers = List.of(LeaseExecutors::carrying, LeaseExecutors::propagating);
        for (Supplier<ExecutorService> bare : pools) {
            for (UnaryOperator<ExecutorService> wrapper : wrappers) {
                ExecutorService wrapped = wrapper.apply(bare.get());
                CountDownLatch started = new CountDownLatch(1);
                Future<?> running = LeaseFutures.blocking(
                        lease,
                        own -> {
                            started.countDown();
                            await(release);
                            return "released";
                        },
                        wrapped);
                await(started);
                Future<?> queued = LeaseFutures.blocking(lease, own -> "ran", LeaseExecutors.bind(lease, wrapped));
                wrapped.shutdownNow();
                assertFailsAs(Reason.SHUTDOWN, running);
                assertFailsAs(Reason.SHUTDOWN, queued);
                assertTrue(wrapped.awaitTermination(Waits.PATIENCE_SECONDS, SECONDS));
            }
        }
    }

    @Test
    void blockingWorkHearsOfShutdownNowOnABarePool(Lease lease) throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        Future<?> running = LeaseFutures.blocking(
                lease,
                own -> {
                    started.countDown();
                    return own.await();
                },
                pool);
        await(started);
        Future<?> queued = LeaseFutures.blocking(lease, own -> "ran", pool);
        pool.shutdownNow();
        assertFailsAs(Reason.SHUTDOWN, running);
        assertFailsAs(Reason.SHUTDOWN, queued);
    }
}
