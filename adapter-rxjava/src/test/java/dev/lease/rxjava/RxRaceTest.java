package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.RetryPolicy;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.subscribers.TestSubscriber;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RxRaceTest {
    private static final int ROUNDS = 10_000;
    private static final int IN_FLIGHT = 16;

    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    /** A retry that is racing with the last round's end can still hand over a task once the pool has been shut down. */
    private final ExecutorService executor = new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 60, SECONDS, new SynchronousQueue<>(), (late, shutDown) -> late.run());

    private final Scheduler pool = Schedulers.from(executor);

    @AfterEach
    void letLateErrorsArrive() throws InterruptedException {
        executor.shutdown();
        assertTrue(executor.awaitTermination(30, SECONDS));
    }

    /** Wakes by itself at the deadline, so it notices the end at the same time as its siblings and the timer. */
    private Single<Integer> untilTheEnd(Lease parent) {
        return RxLeases.blockingSingle(
                parent,
                lease -> {
                    while (true) {
                        LockSupport.parkNanos(
                                lease.ensureActive().remaining().orElseThrow().toNanos());
                    }
                },
                pool);
    }

    private Single<Integer> untilInterrupted(Lease parent) {
        return RxLeases.blockingSingleInterruptibly(
                parent,
                lease -> {
                    Waits.await(new CountDownLatch(1));
                    return 0;
                },
                pool);
    }

    @Test
    void aDeadlineRacingWithZippedSourcesReportsNothing() throws Exception {
        race(lease -> Single.zip(
                untilTheEnd(lease), untilTheEnd(lease), RxLeases.bind(lease, Single.never()), (a, b, c) -> a));
    }

    @Test
    void aDeadlineRacingWithMergedSourcesReportsNothing() throws Exception {
        race(lease -> Flowable.merge(
                        untilTheEnd(lease).toFlowable(),
                        untilTheEnd(lease).toFlowable(),
                        Flowable.range(0, 2000).subscribeOn(pool))
                .lastOrError());
    }

    @Test
    void aDeadlineRacingWithRetriedSourcesReportsNothing() throws Exception {
        race(lease -> RxLeases.deferSingle(lease, Duration.ofNanos(300_000), this::untilTheEnd)
                .retryWhen(RxLeases.retry(lease, RetryPolicy.attempts(Integer.MAX_VALUE))));
    }

    @Test
    void aDeadlineRacingWithInterruptedSourcesReportsNothing() throws Exception {
        race(lease -> untilInterrupted(lease).zipWith(untilTheEnd(lease), Integer::sum));
    }

    private void race(Function<Lease, Single<Integer>> work) throws InterruptedException {
        Random random = new Random(1);
        Semaphore slots = new Semaphore(IN_FLIGHT);
        AtomicInteger timedOut = new AtomicInteger();
        for (int round = 0; round < ROUNDS; round++) {
            assertTrue(slots.tryAcquire(30, SECONDS), "a round never finished");
            RxLeases.deferSingle(Lease.background(), Duration.ofNanos(random.nextInt(1_000_000)), work)
                    .doOnError(error -> timedOut.addAndGet(error instanceof DeadlineExceededException ? 1 : 0))
                    .doFinally(slots::release)
                    .onErrorComplete()
                    .subscribe();
        }
        assertTrue(slots.tryAcquire(IN_FLIGHT, 30, SECONDS), "a round never finished");
        assertEquals(ROUNDS, timedOut.get());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void eachPooledBufferIsDeliveredOrReleasedExactlyOnce(boolean leaseEnds) throws Exception {
        int buffers = 64;
        int released = 0;
        for (int round = 0; round < 500; round++) {
            AtomicIntegerArray returns = new AtomicIntegerArray(buffers);
            CancellableLease lease = Lease.background().withCancel();
            Deaf<Integer> source = new Deaf<>();
            TestSubscriber<Integer> consumer = RxLeases.bind(lease, source.flowable(), returns::incrementAndGet)
                    .doOnNext(returns::incrementAndGet)
                    .test();
            AtomicBoolean cancelling = new AtomicBoolean();
            Future<?> canceller = executor.submit(() -> {
                cancelling.set(true);
                if (leaseEnds) {
                    lease.cancel();
                } else {
                    consumer.cancel();
                }
            });
            for (int buffer = 0; buffer < buffers; buffer++) {
                while (buffer == 1 && !cancelling.get()) {
                    Thread.onSpinWait();
                }
                if (buffer == buffers - 1) {
                    canceller.get(30, SECONDS);
                }
                source.subscriber.onNext(buffer);
            }

            for (int buffer = 0; buffer < buffers; buffer++) {
                assertEquals(1, returns.get(buffer), "buffer " + buffer + " in round " + round);
            }
            released += buffers - consumer.values().size();
        }
        assertTrue(released >= 500, "the last buffer of every round is late");
    }
}
