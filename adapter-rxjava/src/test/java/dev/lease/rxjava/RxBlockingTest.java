package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.Reason;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.exceptions.CompositeException;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxBlockingTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private final ExecutorService executor = Executors.newSingleThreadExecutor();
    private final CountDownLatch started = new CountDownLatch(1);
    private final CountDownLatch release = new CountDownLatch(1);

    @AfterEach
    void stopExecutor() throws InterruptedException {
        release.countDown();
        executor.shutdown();
        assertTrue(executor.awaitTermination(30, SECONDS));
    }

    @Test
    void theTaskRunsOffTheCallersThreadWithItsLeaseCurrent(Lease parent) {
        Thread caller = Thread.currentThread();

        RxLeases.blockingSingle(
                        parent,
                        lease -> lease == Lease.current() && lease != parent && Thread.currentThread() != caller)
                .test()
                .awaitDone(30, SECONDS)
                .assertResult(true);
    }

    @Test
    void nullMeansEmptyExceptForASingle(Lease parent) {
        Scheduler here = Schedulers.trampoline();

        RxLeases.blockingMaybe(parent, lease -> null, here).test().assertResult();
        RxLeases.blockingCompletable(parent, lease -> null, here).test().assertResult();
        RxLeases.blockingCompletable(parent, lease -> "ignored", here).test().assertResult();
        RxLeases.blockingSingle(parent, lease -> null, here)
                .test()
                .assertError(error -> "the task returned null".equals(error.getMessage()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"io", "executor", "interrupting executor"})
    void disposingEndsTheChildAndInterruptsNothingWhateverTheScheduler(String kind, Lease parent) throws Exception {
        Scheduler scheduler = kind.equals("io") ? Schedulers.io() : Schedulers.from(executor, !kind.equals("executor"));
        CompletableFuture<Reason> discarded = new CompletableFuture<>();
        TestObserver<Reason> consumer = RxLeases.blockingSingle(
                        parent,
                        lease -> {
                            started.countDown();
                            Waits.await(release);
                            return lease.await().reason();
                        },
                        scheduler,
                        discarded::complete)
                .test();
        Waits.await(started);

        consumer.dispose();
        release.countDown();

        assertEquals(Reason.CANCELLED, discarded.get(30, SECONDS));
    }

    @Test
    void aTaskThatOutlivesItsSubscriptionHoldsUpNoOtherWork(Lease parent) throws Exception {
        Scheduler io = RxJavaPlugins.createIoScheduler(Thread::new);
        try {
            TestObserver<Void> consumer = RxLeases.blockingCompletable(
                            parent,
                            lease -> {
                                started.countDown();
                                while (release.getCount() > 0) {
                                    LockSupport.parkNanos(1_000_000);
                                }
                                return null;
                            },
                            io)
                    .test();
            Waits.await(started);
            consumer.dispose();

            Single.just(1).subscribeOn(io).test().awaitDone(30, SECONDS).assertResult(1);
        } finally {
            io.shutdown();
        }
    }

    @Test
    void anInterruptibleTaskIsInterruptedQuietlyAndTheFlagIsGoneAfterwards(CancellableLease parent) throws Exception {
        CompletableFuture<Boolean> flagAfterwards = new CompletableFuture<>();
        Scheduler scheduler = Schedulers.from(task -> executor.execute(() -> {
            task.run();
            flagAfterwards.complete(Thread.currentThread().isInterrupted());
        }));
        TestObserver<Void> consumer = RxLeases.blockingCompletableInterruptibly(
                        parent,
                        lease -> {
                            started.countDown();
                            Waits.until(Thread.currentThread()::isInterrupted);
                            throw new RuntimeException(new InterruptedException());
                        },
                        scheduler)
                .test();
        Waits.await(started);

        parent.cancel();

        assertFalse(flagAfterwards.get(30, SECONDS));
        consumer.awaitDone(30, SECONDS).assertError(LeaseCancelledException.class);
    }

    @Test
    void closingTheChildDoesNotInterruptTheThreadThatDeliversTheResult(Lease parent) {
        RxLeases.blockingSingleInterruptibly(parent, lease -> "value")
                .map(value -> Thread.currentThread().isInterrupted())
                .test()
                .awaitDone(30, SECONDS)
                .assertResult(false);
    }

    @Test
    void aTaskThatIsStillQueuedAtTheEndNeverRuns(CancellableLease parent) {
        TestScheduler scheduler = new TestScheduler();
        AtomicInteger calls = new AtomicInteger();
        TestObserver<Integer> consumer = RxLeases.blockingMaybe(parent, lease -> calls.incrementAndGet(), scheduler)
                .test();

        parent.cancel();
        scheduler.triggerActions();

        consumer.assertFailure(LeaseCancelledException.class);
        assertEquals(0, calls.get());
    }

    @Test
    void anUnrelatedFailureAfterTheEndIsReported(CancellableLease parent) {
        IOException unrelated = new IOException("disk full");

        RxLeases.blockingSingle(
                        parent,
                        lease -> {
                            parent.cancel();
                            throw unrelated;
                        },
                        Schedulers.trampoline())
                .test()
                .assertError(LeaseCancelledException.class);

        assertEquals(List.of(unrelated), globalErrors.take());
    }

    @Test
    void aLateCompositeIsReportedOnlyIfOneOfItsErrorsIsUnrelated(Lease root) {
        CompositeException provoked = new CompositeException(new InterruptedException(), new CancellationException());
        CompositeException mixed = new CompositeException(new InterruptedException(), new IOException("disk full"));

        for (CompositeException late : List.of(provoked, mixed)) {
            CancellableLease parent = root.withCancel();
            RxLeases.blockingSingle(
                            parent,
                            lease -> {
                                parent.cancel();
                                throw late;
                            },
                            Schedulers.trampoline())
                    .test()
                    .assertError(LeaseCancelledException.class);
        }

        assertEquals(List.of(mixed), globalErrors.take());
    }

    @Test
    void aRejectedTaskFailsTheConsumer(Lease parent) {
        executor.shutdown();

        RxLeases.blockingSingle(parent, lease -> 1, Schedulers.from(executor))
                .test()
                .assertError(RejectedExecutionException.class);

        assertInstanceOf(RejectedExecutionException.class, globalErrors.take().get(0), "RxJava's own report");
    }

    @Test
    void aSchedulerThatHasBeenShutDownFailsATaskAndStillLetsAnEndingThrough(Lease root) {
        executor.shutdown();
        List<Scheduler> stopped = List.of(
                Schedulers.from(executor),
                Schedulers.from(executor, true),
                RxJavaPlugins.createIoScheduler(Thread::new),
                RxJavaPlugins.createComputationScheduler(Thread::new),
                RxJavaPlugins.createSingleScheduler(Thread::new));
        for (Scheduler scheduler : stopped) {
            scheduler.shutdown();
            CancellableLease lease = root.withCancel();
            RxLeases.blockingSingle(lease, own -> 1, scheduler).test().assertError(RejectedExecutionException.class);
            TestObserver<Object> consumer =
                    Single.never().compose(RxLeases.boundTo(lease, scheduler)).test();

            lease.cancel();

            consumer.assertError(error -> error instanceof LeaseCancelledException
                    && error.getSuppressed()[0] instanceof RejectedExecutionException);
            assertTrue(globalErrors.take().stream().allMatch(RejectedExecutionException.class::isInstance));
        }
    }

    @Test
    void anEndingOnASchedulerThatRunsItAtOnceIsDeliveredOnce(CancellableLease lease) {
        TestObserver<Object> consumer = Single.never()
                .compose(RxLeases.boundTo(lease, Schedulers.trampoline()))
                .test();

        lease.cancel();

        consumer.assertError(error -> error.getSuppressed().length == 0);
    }
}
