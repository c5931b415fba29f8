package dev.lease.jdk;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.assertEndedAs;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseProducer.Sink;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.jdk.Outcomes.Call;
import dev.lease.spi.ProducerRun;
import dev.lease.tck.LeaseExtension;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The test plays the adapter, and its own threads emit while the producer waits to be told to return. */
@ExtendWith(LeaseExtension.class)
class ProducerRunTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final CompletableFuture<Void> producerReturns = new CompletableFuture<>();
    private RecordingSubscriber<Integer> consumer = new RecordingSubscriber<>();
    private Lease own;
    private Sink<Integer> sink;

    private void subscribe(Lease parent) throws Exception {
        var started = new CompletableFuture<Void>();
        var run = new ProducerRun<Integer>(
                (lease, given) -> {
                    own = lease;
                    sink = given;
                    started.complete(null);
                    producerReturns.join();
                },
                consumer);
        assertTrue(run.open());
        CompletableFuture<Void> task = LeaseFutures.blocking(parent, run, body -> new Thread(body).start());
        run.onCancel(() -> task.cancel(false));
        var unused = task.whenComplete((nothing, error) -> run.finish(error));
        resultOf(started);
    }

    private Call<Void> emitting(int item) {
        return inThread(() -> {
            sink.emit(item);
            return null;
        });
    }

    @AfterEach
    void letTheProducerGo() {
        producerReturns.complete(null);
    }

    @Test
    void emitWaitsForDemandAndTakesOneOfIt(Lease lease) throws Exception {
        subscribe(lease);
        Call<Void> first = emitting(1).blocked();
        assertEquals(List.of(), consumer.items);
        consumer.subscription.request(1);
        resultOf(first);
        Call<Void> second = emitting(2).blocked();
        assertEquals(List.of(1), consumer.items);
        consumer.subscription.request(Long.MAX_VALUE);
        consumer.subscription.request(Long.MAX_VALUE);
        resultOf(second);
        sink.emit(3);
        producerReturns.complete(null);
        resultOf(consumer.terminal);
        assertEquals(List.of(1, 2, 3), consumer.items);
        assertThrows(LeaseEndedException.class, () -> sink.emit(4));
    }

    @Test
    void aCancelWakesEveryEmitterAndTellsTheConsumerNothing(Lease lease) throws Exception {
        subscribe(lease);
        var emitters = List.of(
                emitting(1).blocked(), emitting(2).blocked(), emitting(3).blocked());
        consumer.subscription.cancel();
        emitters.forEach(emitter -> assertFailsAs(Reason.CANCELLED, emitter));
        assertEquals(List.of(), consumer.items);
        assertFalse(consumer.terminal.isDone());
        assertTrue(lease.isActive());
    }

    @Test
    void theEndingWakesEmittersBehindASlowConsumerAndFollowsTheItemInProgress(CancellableLease lease) throws Exception {
        var slow = new CompletableFuture<Void>();
        consumer = new RecordingSubscriber<>() {
            @Override
            public void onNext(Integer item) {
                super.onNext(item);
                slow.join();
            }
        };
        subscribe(lease);
        consumer.subscription.request(10);
        Call<Void> inProgress = emitting(1);
        until(() -> !consumer.items.isEmpty());
        var behind = List.of(emitting(2).blocked(), emitting(3).blocked());

        lease.cancel();

        behind.forEach(emitter -> assertFailsAs(Reason.CANCELLED, emitter));
        assertFalse(consumer.terminal.isDone());
        slow.complete(null);
        resultOf(inProgress);
        assertFailsAs(Reason.CANCELLED, consumer.terminal);
        assertEquals(List.of(1), consumer.items);
    }

    @Test
    void threadsThatEmitAtOnceTakeTurnsWithinTheDemand(Lease lease) throws Exception {
        var inside = new AtomicInteger();
        consumer = new RecordingSubscriber<>() {
            @Override
            public void onNext(Integer item) {
                assertEquals(1, inside.incrementAndGet());
                super.onNext(item);
                subscription.request(1);
                inside.decrementAndGet();
            }
        };
        subscribe(lease);
        consumer.subscription.request(1);
        var emitters = IntStream.range(0, 4)
                .mapToObj(thread -> inThread(() -> {
                    IntStream.range(0, 250).forEach(i -> sink.emit(thread * 250 + i));
                    return null;
                }))
                .toList();
        for (var emitter : emitters) {
            resultOf(emitter);
        }
        assertEquals(
                IntStream.range(0, 1000).boxed().toList(),
                consumer.items.stream().sorted().toList());
    }

    @Test
    void anInterruptEndsTheWaitForDemandOrForATurnAndStaysSet(Lease lease) throws Exception {
        subscribe(lease);
        List<Call<Boolean>> emitters = IntStream.range(0, 2)
                .mapToObj(item -> inThread(() -> {
                            var thrown = assertThrows(CancellationException.class, () -> sink.emit(item));
                            assertInstanceOf(InterruptedException.class, thrown.getCause());
                            return Thread.interrupted();
                        })
                        .blocked())
                .toList();
        for (var emitter : List.of(emitters.get(1), emitters.get(0))) {
            emitter.thread.interrupt();
            assertTrue(resultOf(emitter));
        }
        consumer.subscription.request(1);
        sink.emit(9);
        assertEquals(List.of(9), consumer.items);
    }

    @Test
    void aBadRequestFailsTheConsumerAndStopsTheProducer(Lease lease) throws Exception {
        subscribe(lease);
        consumer.subscription.request(0);
        assertInstanceOf(IllegalArgumentException.class, failureOf(consumer.terminal));
        assertEndedAs(Reason.CANCELLED, own);
    }

    @Test
    void emittingFromOnNextIsRefusedAndWhatOnNextThrowsCancels(Lease lease) throws Exception {
        consumer = new RecordingSubscriber<>() {
            @Override
            public void onNext(Integer item) {
                sink.emit(item);
            }
        };
        subscribe(lease);
        consumer.subscription.request(5);
        assertThrows(NullPointerException.class, () -> sink.emit(null));
        assertThrows(IllegalStateException.class, () -> sink.emit(1));
        assertEndedAs(Reason.CANCELLED, own);
    }

    @Test
    void anEventLoopMayNotEmit(Lease lease) throws Exception {
        subscribe(lease);
        var call = new FutureTask<>(() -> sink.emit(1), null);
        new Thread(call, "vert.x-eventloop-thread-0").start();
        assertInstanceOf(IllegalStateException.class, failureOf(call));
    }

    @Test
    void aCancelThatComesBeforeTheAdapterCanPassItOnIsKept() {
        var run = new ProducerRun<Integer>((lease, given) -> {}, consumer);
        run.cancel();
        assertFalse(run.open());
        var cancels = new AtomicInteger();
        run.onCancel(cancels::incrementAndGet);
        run.cancel();
        assertEquals(1, cancels.get());
    }

    @Test
    void aFailedCloseIsNotLostBehindTheEndingThatStoppedTheProducer(CancellableLease lease) throws Exception {
        var first = new IOException("cursor");
        var second = new IOException("connection");
        var run = new ProducerRun<Integer>(
                (given, items) -> {
                    try (Closeable connection = () -> {
                                throw second;
                            };
                            Closeable cursor = () -> {
                                throw first;
                            }) {
                        lease.cancel();
                        items.emit(1);
                    }
                },
                consumer);
        run.open();
        var unused = LeaseFutures.blocking(lease, run, Runnable::run);
        assertSame(first, reported.take());
        assertEquals(List.of(second), List.of(first.getSuppressed()));
    }

    @Test
    void aFailureAfterTheTerminalSignalIsReported() throws Exception {
        var run = new ProducerRun<Integer>((lease, given) -> {}, consumer);
        run.open();
        run.request(-1);
        var failure = new IOException();
        run.finish(failure);
        assertSame(failure, reported.take());
    }
}
