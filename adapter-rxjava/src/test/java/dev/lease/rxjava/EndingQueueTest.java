package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;

import dev.lease.CancellableLease;
import dev.lease.LeaseCancelledException;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class EndingQueueTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private final CountDownLatch running = new CountDownLatch(1);

    @Test
    void actionsOfOneEndingThatComeFromManyThreadsEachRunOnce(CancellableLease lease) {
        lease.cancel();
        AtomicIntegerArray runs = new AtomicIntegerArray(20_000);

        IntStream.range(0, runs.length())
                .parallel()
                .forEach(i -> EndingQueue.execute(lease, () -> runs.incrementAndGet(i)));

        Waits.until(() -> IntStream.range(0, runs.length()).allMatch(i -> runs.get(i) == 1));
    }

    @Test
    void anotherThreadLeavesItsActionAndABlockedRunnerCannotHoldItForEver(CancellableLease lease) throws Exception {
        lease.cancel();
        CompletableFuture<Thread> second = new CompletableFuture<>();
        Schedulers.io()
                .scheduleDirect(() -> EndingQueue.execute(lease, () -> {
                    running.countDown();
                    Waits.until(second::isDone);
                }));
        Waits.await(running);

        EndingQueue.execute(lease, () -> second.complete(Thread.currentThread()));

        assertNotSame(Thread.currentThread(), second.get(30, SECONDS));
    }

    @Test
    void anErrorHandlerMaySubscribeUnderTheSameEndingAndIsAnsweredAtOnce(CancellableLease lease) {
        Completable bound = RxLeases.bind(lease, Completable.never());
        TestObserver<Void> consumer = bound.doOnError(error -> bound.test().assertError(LeaseCancelledException.class))
                .test();

        lease.cancel();

        consumer.assertError(LeaseCancelledException.class);
    }

    @Test
    void anActionThatThrowsIsReportedAndFreesTheQueue(CancellableLease lease) {
        lease.cancel();
        RuntimeException broken = new RuntimeException();

        EndingQueue.execute(lease, () -> {
            throw broken;
        });
        CompletableFuture.runAsync(() -> EndingQueue.execute(lease, running::countDown))
                .join();

        assertEquals(0, running.getCount());
        assertEquals(List.of(broken), globalErrors.take());
    }
}
