package dev.lease.rxjava;

import static dev.lease.rxjava.RxLeases.bind;
import static dev.lease.rxjava.RxLeases.blockingFlowable;
import static dev.lease.rxjava.RxLeases.iterate;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.functions.Action;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import io.reactivex.rxjava3.processors.PublishProcessor;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.reactivestreams.FlowAdapters;

/** What is peculiar to RxJava in {@code iterate} and {@code blockingFlowable}. The core tests the rest. */
@ExtendWith(LeaseExtension.class)
class RxBlockingStreamsTest {
    @RegisterExtension
    final GlobalErrors global = new GlobalErrors();

    @Test
    void itemsPassFromBlockingCodeThroughOperatorsToBlockingCode(Lease lease) {
        Flowable<Integer> numbers = blockingFlowable(lease, (own, sink) -> {
            assertSame(own, Lease.current());
            for (int i = 0; i < 5000; i++) {
                sink.emit(i);
            }
        });
        List<Integer> read = new ArrayList<>();
        try (var items = iterate(lease, numbers.observeOn(Schedulers.computation()))) {
            items.forEach(read::add);
        }
        assertEquals(Flowable.range(0, 5000).toList().blockingGet(), read);
    }

    @Test
    void anEndlessSourceIsReadOneBufferAheadAndCancelledOnLeaving(Lease lease) {
        var made = new AtomicInteger();
        var cancels = new AtomicInteger();
        Flowable<Integer> endless = Flowable.generate(emitter -> emitter.onNext(made.getAndIncrement()));
        try (var items = iterate(lease, endless.doOnCancel(cancels::incrementAndGet))) {
            assertEquals(0, items.iterator().next());
        }
        assertEquals(Flowable.bufferSize(), made.get());
        assertEquals(1, cancels.get());
    }

    @Test
    void leavingTheLoopStopsAProducerThatWaitsForDemand(Lease lease) throws Exception {
        var stoppedBy = new CompletableFuture<Reason>();
        Flowable<Integer> endless = blockingFlowable(lease, (own, sink) -> {
            try {
                while (true) {
                    sink.emit(1);
                }
            } catch (LeaseEndedException ended) {
                stoppedBy.complete(ended.ending().reason());
                throw ended;
            }
        });
        try (var items = iterate(lease, endless)) {
            assertEquals(1, items.iterator().next());
        }
        assertEquals(Reason.CANCELLED, stoppedBy.get(30, SECONDS));
    }

    @Test
    void branchesUnderTheLoopsLeaseAreCancelledAndNoFallbackRuns(CancellableLease lease) {
        var fallbacks = new AtomicInteger();
        Flowable<Integer> waiting = blockingFlowable(lease, (own, sink) -> own.await());
        Flowable<Integer> merged = Flowable.merge(waiting, waiting, bind(lease, Flowable.<Integer>never()))
                .onErrorReturn(error -> fallbacks.incrementAndGet());
        try (var items = iterate(lease, merged)) {
            lease.cancel();
            assertThrows(LeaseCancelledException.class, () -> items.iterator().hasNext());
        }
        assertEquals(0, fallbacks.get());
    }

    @Test
    void whatTheLoopWillNotGetGoesToTheDiscardHookAndTheGlobalHandler(Lease lease) {
        var failure = new IOException("page 2");
        List<Integer> discarded = new ArrayList<>();
        try (var items = iterate(lease, Flowable.just(1, 2).concatWith(Flowable.error(failure)), 4, discarded::add)) {
            assertEquals(1, items.iterator().next());
        }
        assertEquals(List.of(2), discarded);
        assertEquals(List.of(failure), global.take());
    }

    @Test
    void aProducersFailureFollowsItsItemsUnwrapped(Lease lease) {
        var failure = new IOException("cursor");
        RxLeases.<Integer>blockingFlowable(lease, (own, sink) -> {
                    sink.emit(1);
                    throw failure;
                })
                .test()
                .awaitDone(30, SECONDS)
                .assertValues(1)
                .assertError(failure);
    }

    @Test
    void aFailureAfterTheCancelGoesToTheGlobalHandler(Lease lease) throws Exception {
        var failure = new IOException("could not close the cursor");
        var scheduler = new TestScheduler();
        var consumer = RxLeases.<Integer>blockingFlowable(
                        lease,
                        (own, sink) -> {
                            sink.emit(1);
                            throw failure;
                        },
                        scheduler)
                .take(1)
                .test();
        scheduler.triggerActions();
        consumer.assertResult(1);
        assertEquals(List.of(failure), global.take());
    }

    @Test
    void aQueuedProducerNeverStartsOnceItIsCancelled(Lease lease) {
        var scheduler = new TestScheduler();
        var started = new CountDownLatch(1);
        blockingFlowable(lease, (own, sink) -> started.countDown(), scheduler)
                .test()
                .cancel();
        scheduler.triggerActions();
        assertEquals(1, started.getCount());
    }

    @Test
    void nonBlockingThreadsAreRefusedAtOnce(Lease lease) {
        PublishProcessor<Integer> source = PublishProcessor.create();
        List<Action> calls = List.of(
                () -> iterate(lease, source), () -> LeaseFlows.iterate(lease, FlowAdapters.toFlowPublisher(source)));
        for (Action call : calls) {
            Completable.fromAction(call)
                    .subscribeOn(Schedulers.computation())
                    .test()
                    .awaitDone(30, SECONDS)
                    .assertError(IllegalStateException.class);
        }
        blockingFlowable(lease, (own, sink) -> sink.emit(1), Schedulers.computation())
                .test()
                .awaitDone(30, SECONDS)
                .assertFailure(IllegalStateException.class);

        RxJavaPlugins.setFailOnNonBlockingScheduler(true);
        RxJavaPlugins.setOnBeforeBlocking(() -> true);
        assertTrue(assertThrows(IllegalStateException.class, () -> iterate(lease, source))
                .getMessage()
                .contains("forbids blocking"));
        assertFalse(source.hasSubscribers());
    }
}
