package dev.lease.jdk;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.jdk.LeaseFlows.iterate;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Flow;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.SubmissionPublisher;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class LeaseIterableTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Source source = new Source();
    private final List<Integer> read = new CopyOnWriteArrayList<>();
    private final List<Integer> discarded = new CopyOnWriteArrayList<>();

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 7, 256})
    void readsEveryItemOfAnotherThreadInOrder(int readAhead, Lease lease) throws Exception {
        List<Integer> expected = IntStream.range(0, 3000).boxed().toList();
        List<Integer> items = new ArrayList<>();
        var publisher = new SubmissionPublisher<Integer>();
        try (var stream = iterate(lease, publisher, readAhead, discarded::add)) {
            var producer = inThread(() -> {
                try (publisher) {
                    expected.forEach(publisher::submit);
                }
                return null;
            });
            stream.forEach(items::add);
            resultOf(producer);
        }
        assertEquals(expected, items);
        assertEquals(List.of(), discarded);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4, 10})
    void neverAsksForMoreThanTheReadAheadBeyondWhatWasRead(int readAhead, Lease lease) {
        var sent = new AtomicInteger();
        source.onRequest = () -> {
            while (sent.get() < source.requested.get()) {
                source.send(sent.getAndIncrement());
            }
        };
        try (var stream = iterate(lease, source, readAhead, item -> {})) {
            assertEquals(readAhead, sent.get());
            Iterator<Integer> items = stream.iterator();
            for (int taken = 0; taken < 50; taken++) {
                assertEquals(taken, items.next());
                assertTrue(sent.get() <= taken + readAhead);
            }
        }
    }

    @Test
    void aCompletedStreamEndsTheLoopAndIsNotCancelled(Lease lease) {
        try (var stream = iterate(lease, source)) {
            source.send(1).subscriber.onComplete();
            Iterator<Integer> items = stream.iterator();
            assertEquals(1, items.next());
            assertFalse(items.hasNext());
            stream.close();
            assertFalse(items.hasNext());
            assertThrows(NoSuchElementException.class, items::next);
            assertThrows(IllegalStateException.class, stream::iterator);
        }
        assertEquals(0, source.cancels.get());
    }

    @Test
    void aFailureComesAfterTheItemsBeforeItAndIsThrownEveryTime(Lease lease) {
        var failure = new IOException("disk");
        try (var stream = iterate(lease, source)) {
            source.send(1).send(2).subscriber.onError(failure);
            Iterator<Integer> items = stream.iterator();
            var thrown = assertThrows(CompletionException.class, () -> items.forEachRemaining(read::add));
            assertSame(failure, thrown.getCause());
            assertSame(
                    failure,
                    assertThrows(CompletionException.class, items::hasNext).getCause());
        }
        assertEquals(List.of(1, 2), read);
    }

    @Test
    void anUncheckedFailureIsThrownAsItIs(Lease lease) {
        for (Throwable failure : List.of(new ArithmeticException(), new AssertionError())) {
            try (var stream = iterate(lease, source)) {
                source.subscriber.onError(failure);
                assertSame(failure, assertThrows(Throwable.class, () -> stream.forEach(read::add)));
            }
        }
    }

    @Test
    void aFailureThatTheLoopNeverReachesIsReportedOnce(Lease lease) throws Exception {
        var early = new IOException("before the close");
        try (var stream = iterate(lease, source)) {
            source.send(1).subscriber.onError(early);
            stream.close();
        }
        assertSame(early, reported.take());

        var late = new IOException("after the close");
        iterate(lease, source).close();
        source.subscriber.onError(late);
        assertSame(late, reported.take());

        iterate(lease, source).close();
        source.subscriber.onError(new CancellationException());
    }

    @Test
    void theEndingComesBeforeWaitingItemsEvenIfTheSourceHasCompleted(CancellableLease lease) {
        try (var stream = iterate(lease, source, 8, discarded::add)) {
            source.send(1).send(2).send(3).subscriber.onComplete();
            assertThrows(
                    LeaseCancelledException.class,
                    () -> stream.forEach(item -> {
                        read.add(item);
                        lease.cancel();
                    }));
        }
        assertEquals(List.of(1), read);
        assertEquals(List.of(2, 3), discarded);
    }

    @Test
    void aSourceThatAnswersTheEndingByCompletingDoesNotLookComplete(CancellableLease lease) {
        lease.onEnd(ending -> source.subscriber.onComplete());
        try (var stream = iterate(lease, source)) {
            lease.cancel();
            assertThrows(LeaseCancelledException.class, () -> stream.forEach(read::add));
        }
    }

    @Test
    void theDeadlineWakesTheReaderAndCancelsTheSourceOnce(Lease root, ManualClock clock) {
        try (var stream = iterate(root.withTimeout(Duration.ofSeconds(5)), source)) {
            var reader = inThread(() -> stream.iterator().hasNext()).blocked();
            clock.advance(Duration.ofSeconds(5));
            assertFailsAs(Reason.TIMED_OUT, reader);
        }
        assertEquals(1, source.cancels.get());
    }

    @Test
    void underAnEndedLeaseNothingIsSubscribed(CancellableLease lease) {
        lease.cancel();
        try (var stream = iterate(lease, source)) {
            assertThrows(LeaseCancelledException.class, () -> stream.forEach(read::add));
        }
        assertNull(source.subscriber);
    }

    @Test
    void leavingTheBlockCancelsTheSourceAndDiscardsTheRest(Lease lease) {
        try (var stream = iterate(lease, source, 8, discarded::add)) {
            source.send(1).send(2);
            assertEquals(1, stream.iterator().next());
        }
        source.send(3);
        assertEquals(1, source.cancels.get());
        assertEquals(List.of(2, 3), discarded);
        assertTrue(lease.isActive());
    }

    @Test
    void aSubscriptionThatComesAfterTheCloseIsCancelled(Lease lease) {
        iterate(lease, (Flow.Publisher<Integer>) subscriber -> source.subscriber = subscriber)
                .close();
        source.subscriber.onSubscribe(source);
        assertEquals(1, source.cancels.get());
        assertEquals(0, source.requested.get());
    }

    @Test
    void aCloseFromAnotherThreadFailsTheLoop(Lease lease) {
        var stream = iterate(lease, source);
        var reader = inThread(() -> stream.iterator().hasNext()).blocked();
        stream.close();
        assertInstanceOf(CancellationException.class, failureOf(reader));
    }

    @Test
    void anInterruptFailsTheLoopCancelsTheSourceAndStaysSet(Lease lease) throws Exception {
        var stream = iterate(lease, source);
        var reader = inThread(() -> {
                    var thrown = assertThrows(CancellationException.class, () -> stream.forEach(read::add));
                    assertInstanceOf(InterruptedException.class, thrown.getCause());
                    return Thread.interrupted();
                })
                .blocked();
        reader.thread.interrupt();
        assertTrue(resultOf(reader));
        assertEquals(1, source.cancels.get());
    }

    @Test
    void anInterruptIsSeenThoughTheReaderNeverHasToWait(Lease lease) {
        try (var stream = iterate(lease, source)) {
            source.send(1).send(2).subscriber.onComplete();
            assertThrows(
                    CancellationException.class,
                    () -> stream.forEach(item -> {
                        read.add(item);
                        Thread.currentThread().interrupt();
                    }));
            Source second = new Source();
            assertThrows(
                    CancellationException.class, () -> iterate(lease, second).forEach(read::add));
            assertNull(second.subscriber);
        } finally {
            assertTrue(Thread.interrupted());
        }
        assertEquals(List.of(1), read);
    }

    @Test
    void aSourceThatIgnoresDemandFailsTheLoopAndLosesNoItem(Lease lease) {
        try (var stream = iterate(lease, source, 2, discarded::add)) {
            source.send(1).send(2).send(3).send(4);
            var thrown = assertThrows(IllegalStateException.class, () -> stream.forEach(read::add));
            assertTrue(thrown.getMessage().contains("more items than were requested"));
        }
        assertEquals(List.of(1, 2), read);
        assertEquals(List.of(3, 4), discarded);
        assertEquals(1, source.cancels.get());
    }

    @Test
    void aConnectionLostBeforeTheReaderLeftIsReportedAndOneLostAfterwardsIsNot(Lease lease) throws Exception {
        Source late = new Source();
        iterate(lease, late).close();
        late.subscriber.onError(new SocketException("Socket closed"));
        var reset = new SocketException("Connection reset");
        try (var stream = iterate(lease, source)) {
            source.send(1).subscriber.onError(reset);
            assertEquals(1, stream.iterator().next());
        }
        assertSame(reset, reported.take());
    }

    @Test
    void whatSubscribeOrRequestThrowsIsTheStreamsFailure(Lease lease) {
        var broken = new ArithmeticException();
        source.onRequest = () -> {
            throw broken;
        };
        Flow.Publisher<Integer> throwing = subscriber -> source.onRequest.run();
        for (Flow.Publisher<Integer> publisher : List.of(source, throwing)) {
            try (var stream = iterate(lease, publisher)) {
                assertSame(broken, assertThrows(ArithmeticException.class, () -> stream.forEach(read::add)));
            }
        }
    }

    @Test
    void closeThrowsNothingThatTheDiscardHookThrows(Lease lease) throws Exception {
        var broken = new ArithmeticException();
        try (var stream = iterate(lease, source, 2, item -> {
            throw broken;
        })) {
            source.send(1);
        }
        assertSame(broken, reported.take());
    }

    @Test
    void aRequestWaitsForTheOneInProgressWithoutHoldingUpTheReader(Lease lease) throws Exception {
        var finishFirstRequest = new CompletableFuture<Void>();
        source.onRequest = () -> {
            source.send((int) source.requested.get());
            finishFirstRequest.join();
        };
        var subscribing = new CompletableFuture<Flow.Subscriber<? super Integer>>();
        try (var stream = iterate(lease, (Flow.Publisher<Integer>) subscribing::complete, 1, item -> {})) {
            var subscriber = inThread(() -> {
                source.subscribe(subscribing.join());
                return null;
            });
            Iterator<Integer> items = stream.iterator();
            assertEquals(1, items.next());
            var second = inThread(items::next).blocked();
            assertEquals(1, source.requested.get());
            finishFirstRequest.complete(null);
            assertEquals(2, resultOf(second));
            resultOf(subscriber);
        }
    }

    @Test
    void anItemThatRacesWithTheEndIsReadOrDiscardedExactlyOnce(Lease root) throws Exception {
        for (int round = 0; round < 300; round++) {
            CancellableLease lease = root.withCancel();
            var handled = new AtomicIntegerArray(64);
            var racing = new Source();
            try (var stream = iterate(lease, racing, 64, handled::incrementAndGet)) {
                var producer = inThread(() -> {
                    IntStream.range(0, 64).forEach(racing::send);
                    return null;
                });
                var reader = inThread(() -> {
                    stream.forEach(handled::incrementAndGet);
                    return null;
                });
                int reached = round % 32;
                Waits.until(() -> handled.get(reached) > 0);
                lease.cancel();
                resultOf(producer);
                assertFailsAs(Reason.CANCELLED, reader);
            }
            assertTrue(IntStream.range(0, 64).allMatch(item -> handled.get(item) == 1), handled::toString);
        }
    }

    @Test
    void aWaitingReaderDoesNotStarveAForkJoinPool(Lease lease) throws Exception {
        ForkJoinPool pool = new ForkJoinPool(1);
        try (var stream = iterate(lease, source)) {
            var reading = new CountDownLatch(1);
            var first = pool.submit(() -> {
                reading.countDown();
                return stream.iterator().next();
            });
            Waits.await(reading);
            pool.execute(() -> source.send(7));
            Waits.until(first::isDone);
            assertEquals(7, first.get());
        } finally {
            pool.shutdown();
        }
    }

    @Test
    void anEventLoopIsRefusedBeforeTheSourceIsSubscribed(Lease lease) {
        var call = new FutureTask<>(() -> iterate(lease, source));
        new Thread(call, "vert.x-eventloop-thread-3").start();
        assertTrue(assertInstanceOf(IllegalStateException.class, failureOf(call))
                .getMessage()
                .contains("vert.x-eventloop-thread-3"));
        assertNull(source.subscriber);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, (1 << 20) + 1, Integer.MAX_VALUE})
    void aReadAheadOutOfRangeIsRefused(int readAhead, Lease lease) {
        assertThrows(IllegalArgumentException.class, () -> iterate(lease, source, readAhead, item -> {}));
    }

    /** Sends what the test tells it to, whatever the demand and even after a cancel. */
    private static final class Source implements Flow.Publisher<Integer>, Flow.Subscription {
        final AtomicLong requested = new AtomicLong();
        final AtomicInteger cancels = new AtomicInteger();
        volatile Flow.Subscriber<? super Integer> subscriber;
        volatile Runnable onRequest = () -> {};

        @Override
        public void subscribe(Flow.Subscriber<? super Integer> given) {
            subscriber = given;
            given.onSubscribe(this);
        }

        Source send(int item) {
            subscriber.onNext(item);
            return this;
        }

        @Override
        public void request(long count) {
            requested.addAndGet(count);
            onRequest.run();
        }

        @Override
        public void cancel() {
            cancels.incrementAndGet();
        }
    }
}
