package dev.lease.jdk;

import static dev.lease.fixtures.Waits.PATIENCE_SECONDS;
import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.jdk.Outcomes.inThread;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What the Javadoc of the JDK's executors promises, checked on a bare pool and through each wrapper. */
@ParameterizedClass
@EnumSource(WrappedExecutorTest.Wrapper.class)
class WrappedExecutorTest {
    @SuppressWarnings("ImmutableEnumChecker")
    enum Wrapper {
        BARE(pool -> pool),
        CARRYING(LeaseExecutors::carrying),
        PROPAGATING(LeaseExecutors::propagating),
        CARRYING_OVER_PROPAGATING(pool -> LeaseExecutors.carrying(LeaseExecutors.propagating(pool))),
        PROPAGATING_OVER_CARRYING(pool -> LeaseExecutors.propagating(LeaseExecutors.carrying(pool)));

        final UnaryOperator<ExecutorService> around;

        Wrapper(UnaryOperator<ExecutorService> around) {
            this.around = around;
        }
    }

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @Parameter
    Wrapper wrapper;

    private final List<ExecutorService> pools = new ArrayList<>();
    private final CountDownLatch release = new CountDownLatch(1);
    private final CountDownLatch started = new CountDownLatch(1);
    private final CountDownLatch interrupted = new CountDownLatch(1);
    private final List<Integer> log = new CopyOnWriteArrayList<>();
    private final IOException failure = new IOException("failed");
    private final Callable<String> failing = () -> {
        throw failure;
    };
    private final Callable<String> stuck = () -> {
        started.countDown();
        try {
            await(release);
        } catch (InterruptedException expected) {
            interrupted.countDown();
        }
        return "released";
    };

    @AfterEach
    void stop() throws InterruptedException {
        release.countDown();
        for (ExecutorService pool : pools) {
            pool.shutdown();
            assertTrue(pool.awaitTermination(PATIENCE_SECONDS, SECONDS));
        }
    }

    private ExecutorService wrap(ExecutorService pool) {
        pools.add(pool);
        return wrapper.around.apply(pool);
    }

    private ExecutorService service() {
        return wrap(Executors.newCachedThreadPool());
    }

    private ThreadPoolExecutor busy(BlockingQueue<Runnable> queue) throws InterruptedException {
        return occupy(new ThreadPoolExecutor(1, 1, 0, SECONDS, queue));
    }

    private ThreadPoolExecutor occupy(ThreadPoolExecutor pool) throws InterruptedException {
        pool.execute(new FutureTask<>(stuck));
        await(started);
        return pool;
    }

    private void drain(ExecutorService service) throws InterruptedException {
        service.shutdown();
        release.countDown();
        assertTrue(service.awaitTermination(PATIENCE_SECONDS, SECONDS));
    }

    @Test
    void submitGivesTheValueTheGivenResultOrTheFailure() throws Exception {
        ExecutorService service = service();
        assertEquals("value", resultOf(service.submit(() -> "value")));
        assertEquals("given", resultOf(service.submit(() -> {}, "given")));
        assertNull(resultOf(service.submit(() -> {})));
        assertSame(failure, failureOf(service.submit(failing)));
    }

    @Test
    void nullsAndAnEmptyChoiceAreRefused() {
        ExecutorService service = service();
        List<Callable<String>> holed = Arrays.asList(null, null);
        assertThrows(NullPointerException.class, () -> service.execute(null));
        assertThrows(NullPointerException.class, () -> service.submit((Runnable) null));
        assertThrows(NullPointerException.class, () -> service.submit((Callable<?>) null));
        assertThrows(NullPointerException.class, () -> service.invokeAll(null));
        assertThrows(NullPointerException.class, () -> service.invokeAll(holed));
        assertThrows(NullPointerException.class, () -> service.invokeAny(holed));
        assertThrows(IllegalArgumentException.class, () -> service.invokeAny(List.of()));
    }

    @Test
    void whatAnExecutedTaskThrowsReachesTheThreadsHandler() throws Exception {
        CompletableFuture<Throwable> uncaught = new CompletableFuture<>();
        RuntimeException bug = new IllegalStateException();
        wrap(Executors.newCachedThreadPool(task -> {
                    Thread thread = new Thread(task);
                    thread.setUncaughtExceptionHandler((where, error) -> uncaught.complete(error));
                    return thread;
                }))
                .execute(() -> {
                    throw bug;
                });
        assertSame(bug, resultOf(uncaught));
    }

    @Test
    void cancelInterruptsOnlyIfAskedAndOnlyOnce() throws Exception {
        ExecutorService service = wrap(Executors.newSingleThreadExecutor());
        Future<String> gentle = service.submit(stuck);
        await(started);
        assertTrue(gentle.cancel(false));
        assertFalse(gentle.cancel(true));
        assertTrue(gentle.isCancelled() && gentle.isDone());
        assertThrows(CancellationException.class, gentle::get);
        drain(service);
        assertEquals(1, interrupted.getCount());
    }

    @Test
    void cancelWithAnInterruptFreesTheThreadForItsNextTask() throws Exception {
        ExecutorService service = wrap(Executors.newSingleThreadExecutor());
        Future<String> running = service.submit(stuck);
        await(started);
        assertTrue(running.cancel(true));
        await(interrupted);
        assertFalse(resultOf(service.submit(Thread::interrupted)));
    }

    @Test
    void invokeAllKeepsTheOrderAndCancelsWhatIsLate() throws Exception {
        ExecutorService service = service();
        List<Future<String>> all = service.invokeAll(List.of(() -> "first", failing));
        assertEquals("first", all.get(0).get());
        assertSame(failure, failureOf(all.get(1)));
        assertTrue(service.invokeAll(List.of(stuck), 1, MILLISECONDS).get(0).isCancelled());
        assertTrue(service.invokeAll(List.of(stuck), 0, MILLISECONDS).get(0).isCancelled());
    }

    @Test
    void invokeAnyTakesASuccessAndInterruptsTheRest() throws Exception {
        CountDownLatch failed = new CountDownLatch(1);
        ExecutorService service = wrap(new ThreadPoolExecutor(3, 3, 0, SECONDS, new LinkedBlockingQueue<>()) {
            @Override
            protected void afterExecute(Runnable task, Throwable thrown) {
                failed.countDown();
            }
        });
        assertEquals("won", service.invokeAny(List.of(stuck, failing, () -> {
            await(started);
            await(failed); // a failure that came after the win would be reported
            return "won";
        })));
        await(interrupted);
        assertSame(
                failure,
                assertThrows(ExecutionException.class, () -> service.invokeAny(List.of(failing)))
                        .getCause());
        assertThrows(TimeoutException.class, () -> service.invokeAny(List.of(stuck), 1, MILLISECONDS));
    }

    @Test
    void shutdownRunsWhatIsQueuedAndRejectsTheRest() throws Exception {
        ExecutorService service = wrap(busy(new LinkedBlockingQueue<>()));
        Future<String> queued = service.submit(() -> "ran");
        service.shutdown();
        assertTrue(service.isShutdown());
        assertFalse(service.isTerminated() || service.awaitTermination(0, SECONDS));
        assertThrows(RejectedExecutionException.class, () -> service.execute(() -> {}));
        assertThrows(RejectedExecutionException.class, () -> service.submit(failing));
        assertThrows(RejectedExecutionException.class, () -> service.invokeAll(List.of(failing)));
        assertThrows(RejectedExecutionException.class, () -> service.invokeAny(List.of(failing)));
        drain(service);
        assertEquals("ran", queued.get());
        assertTrue(service.isTerminated());
    }

    @Test
    void shutdownNowInterruptsAndReturnsTheTasksThemselves() throws Exception {
        ExecutorService service = wrap(busy(new LinkedBlockingQueue<>()));
        Runnable executed = new Job(1);
        service.execute(executed);
        Future<?> submitted = service.submit(failing);
        List<Runnable> neverStarted = service.shutdownNow();
        assertEquals(2, neverStarted.size());
        assertSame(executed, neverStarted.get(0));
        assertSame(submitted, neverStarted.get(1));
        await(interrupted);
    }

    @Test
    void closeWaitsAndAnswersAnInterruptWithShutdownNow() throws Exception {
        ExecutorService service = wrap(busy(new LinkedBlockingQueue<>()));
        assumeTrue(service instanceof AutoCloseable, "close came with Java 19");
        service.execute(new Job(1));
        Outcomes.Call<Boolean> closing = inThread(() -> {
                    ((AutoCloseable) service).close();
                    return Thread.interrupted();
                })
                .blocked();
        closing.thread.interrupt();
        assertTrue(resultOf(closing));
        assertTrue(service.isTerminated());
        assertEquals(List.of(), log);
    }

    @Test
    void theCommonPoolCannotBeStopped() throws Exception {
        ExecutorService service = wrapper.around.apply(ForkJoinPool.commonPool());
        assertEquals(List.of(), service.shutdownNow());
        if (service instanceof AutoCloseable closeable) {
            resultOf(inThread(() -> {
                closeable.close();
                return null;
            }));
        }
        assertFalse(service.isShutdown());
        assertEquals("ran", resultOf(service.submit(() -> "ran")));
    }

    @Test
    void aServiceWithACloseOfItsOwnIsClosedItsOwnWay() throws Exception {
        final class Borrowed extends ThreadPoolExecutor implements AutoCloseable {
            Borrowed() {
                super(1, 1, 0, SECONDS, new LinkedBlockingQueue<>());
            }

            @Override
            public void close() {
                log.add(1);
            }
        }
        ExecutorService service = wrap(new Borrowed());
        assumeTrue(service instanceof AutoCloseable, "close came with Java 19");
        ((AutoCloseable) service).close();
        assertEquals(List.of(1), log);
        assertFalse(service.isShutdown());
    }

    @Test
    void aTaskOfAForkJoinPoolCanWaitForAnother() throws Exception {
        ExecutorService service = wrap(new ForkJoinPool(1));
        assertEquals(
                "inner",
                resultOf(service.submit(() -> service.submit(() -> "inner").get())));
    }

    @Test
    void aPriorityQueueOrdersExecutedTasks() throws Exception {
        ExecutorService service = wrap(busy(new PriorityBlockingQueue<>()));
        List.of(3, 1, 2).forEach(rank -> service.execute(new Job(rank)));
        drain(service);
        assertEquals(List.of(1, 2, 3), log);
    }

    @Test
    void aPriorityPoolOrdersSubmittedTasks() throws Exception {
        ExecutorService service = wrap(occupy(new ThreadPoolExecutor(1, 1, 0, SECONDS, new PriorityBlockingQueue<>()) {
            @Override
            protected <T> RunnableFuture<T> newTaskFor(Callable<T> task) {
                return new Ranked<>(task);
            }
        }));
        for (int rank : List.of(3, 1, 2)) {
            var unused = service.submit((Callable<Boolean>) new Job(rank));
        }
        drain(service);
        assertEquals(List.of(1, 2, 3), log);
    }

    @Test
    void purgeAndRemoveTakeFuturesOutOfTheQueue() throws Exception {
        ThreadPoolExecutor pool = busy(new LinkedBlockingQueue<>());
        ExecutorService service = wrap(pool);
        FutureTask<String> executed = new FutureTask<>(failing);
        service.execute(executed);
        Future<?> submitted = service.submit(failing);
        Future<?> removed = service.submit(failing);
        pool.purge();
        assertEquals(3, pool.getQueue().size());
        executed.cancel(false);
        submitted.cancel(false);
        pool.purge();
        assertEquals(1, pool.getQueue().size());
        if (wrapper != Wrapper.PROPAGATING_OVER_CARRYING) { // there the queue has a stand-in for the stand-in
            assertTrue(pool.remove((Runnable) removed));
        }
        removed.cancel(false);
    }

    @Test
    void afterExecuteCanAskAFutureForItsFailure() throws Exception {
        CompletableFuture<Throwable> seen = new CompletableFuture<>();
        ExecutorService service = wrap(new ThreadPoolExecutor(1, 1, 0, SECONDS, new LinkedBlockingQueue<>()) {
            @Override
            protected void afterExecute(Runnable task, Throwable thrown) {
                seen.complete(failureOf((Future<?>) task));
            }
        });
        var unused = service.submit(failing);
        assertSame(failure, resultOf(seen));
    }

    @Test
    void rejectionPoliciesApply() throws Exception {
        ThreadPoolExecutor pool = busy(new ArrayBlockingQueue<>(1));
        ExecutorService service = wrap(pool);
        service.execute(new Job(1));
        String message = assertThrows(RejectedExecutionException.class, () -> service.execute(new Job(2)))
                .getMessage();
        assertTrue(message.startsWith("Task job 2 "), message);

        pool.setRejectedExecutionHandler(new ThreadPoolExecutor.CallerRunsPolicy());
        assertSame(Thread.currentThread(), service.submit(Thread::currentThread).get());

        pool.setRejectedExecutionHandler((task, full) -> ((Future<?>) task).cancel(false));
        assertTrue(service.submit(failing).isCancelled());

        pool.setRejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy());
        WeakReference<Future<?>> discarded = new WeakReference<>(service.submit(failing));
        Waits.untilCollected(discarded);
    }

    @Test
    void aCompletionServiceHandsOutEachFutureOnceItIsDone() throws Exception {
        ExecutorCompletionService<String> results = new ExecutorCompletionService<>(service());
        Future<String> slow = results.submit(stuck);
        Future<String> quick = results.submit(() -> {}, "quick");
        assertSame(quick, results.take());
        assertEquals("quick", quick.get(0, SECONDS));
        assertNull(results.poll());
        slow.cancel(true);
        assertSame(slow, results.poll(PATIENCE_SECONDS, SECONDS));
        assertNull(results.poll());
    }

    private final class Job implements Runnable, Callable<Boolean>, Comparable<Job> {
        private final int rank;

        Job(int rank) {
            this.rank = rank;
        }

        @Override
        public void run() {
            log.add(rank);
        }

        @Override
        public Boolean call() {
            return log.add(rank);
        }

        @Override
        public int compareTo(Job other) {
            return Integer.compare(rank, other.rank);
        }

        @Override
        public String toString() {
            return "job " + rank;
        }
    }

    private static final class Ranked<T> extends FutureTask<T> implements Comparable<Ranked<T>> {
        private final Comparable<Object> rank;

        @SuppressWarnings("unchecked")
        Ranked(Callable<T> task) {
            super(task);
            rank = (Comparable<Object>) task;
        }

        @Override
        public int compareTo(Ranked<T> other) {
            return rank.compareTo(other.rank);
        }
    }
}
