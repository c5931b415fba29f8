package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.boundToFlux;
import static dev.lease.reactor.ReactorLeases.boundToMono;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static dev.lease.reactor.Subscribers.subscribeWithoutDemand;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.fixtures.CountingClock;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.Disposable;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.publisher.PublisherProbe;
import reactor.test.publisher.TestPublisher;
import reactor.test.subscriber.TestSubscriber;

@ExtendWith(LeaseExtension.class)
class BindTest {
    @RegisterExtension
    final GlobalHooks hooks = new GlobalHooks();

    @ParameterizedTest
    @EnumSource
    void theEndCancelsTheSourceAndThenFailsASubscriberWithoutDemand(Shape shape, CancellableLease lease) {
        List<String> events = new ArrayList<>();
        Flux<Object> source = Flux.never().doOnCancel(() -> events.add("cancel"));
        var subscriber =
                subscribeWithoutDemand(Flux.from(shape.apply(lease, source)).doOnError(e -> events.add("error")));
        lease.cancel();
        assertEndedBy(lease, subscriber);
        assertEquals(List.of("cancel", "error"), events);
    }

    @ParameterizedTest
    @EnumSource
    void anEndedLeaseNeverSubscribesToTheSource(Shape shape, CancellableLease lease) {
        PublisherProbe<Object> source = PublisherProbe.empty();
        Publisher<Object> assembledInTime = shape.apply(lease, source.flux());
        lease.cancel();
        assertEndedBy(lease, subscribe(assembledInTime));
        source.assertWasNotSubscribed();
    }

    @ParameterizedTest
    @EnumSource
    void aSourceThatIsSlowToAcceptItsSubscriberIsFailedNowAndCancelledLater(Shape shape, CancellableLease lease) {
        AtomicReference<Subscriber<? super Object>> waiting = new AtomicReference<>();
        var subscriber = subscribe(shape.apply(lease, (Publisher<Object>) waiting::set));
        lease.cancel();
        assertEndedBy(lease, subscriber);

        PublisherProbe<Object> late = PublisherProbe.of(Flux.never());
        late.flux().subscribe(waiting.get());
        late.assertWasCancelled();
        late.assertWasNotRequested();
    }

    @ParameterizedTest
    @EnumSource
    void aLateItemIsDiscardedAndNotDropped(Shape shape, CancellableLease lease) {
        TestPublisher<String> source = TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
        List<String> discarded = new ArrayList<>();
        var subscriber = subscribe(Flux.from(shape.apply(lease, source)).doOnDiscard(String.class, discarded::add));
        lease.cancel();
        source.next("late");
        assertEndedBy(lease, subscriber);
        assertEquals(List.of("late"), discarded);
    }

    @ParameterizedTest
    @EnumSource
    void aLateErrorIsReportedOnlyIfTheCancellationDidNotProvokeIt(Shape shape, CancellableLease lease) {
        TestPublisher<String> provoked = TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
        TestPublisher<String> unrelated = TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
        subscribe(shape.apply(lease, provoked));
        subscribe(shape.apply(lease, unrelated));
        lease.cancel();
        IOException diskFull = new IOException("disk full");
        provoked.error(new RuntimeException(new InterruptedException()));
        unrelated.error(diskFull);
        assertSame(diskFull, hooks.claim());
    }

    @ParameterizedTest
    @EnumSource
    void aLateCompositeIsReportedOnlyIfOneOfItsErrorsIsUnrelated(Shape shape, CancellableLease lease) {
        TestPublisher<String> provoked = TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
        TestPublisher<String> mixed = TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
        subscribe(shape.apply(lease, provoked));
        subscribe(shape.apply(lease, mixed));
        lease.cancel();
        Throwable ended = lease.ending().orElseThrow().toException();
        Throwable withUnrelated = Exceptions.multiple(ended, new IOException("disk full"));
        provoked.error(Exceptions.multiple(ended, new InterruptedException()));
        mixed.error(withUnrelated);
        assertSame(withUnrelated, hooks.claim());
    }

    @ParameterizedTest
    @EnumSource
    void aSourceThatThrowsFromSubscribeFailsTheSubscriber(Shape shape, Lease lease) {
        RuntimeException broken = new IllegalStateException("broken");
        Publisher<Object> source = subscriber -> {
            throw broken;
        };
        assertSame(broken, errorOf(subscribe(shape.apply(lease, source))));
    }

    @ParameterizedTest
    @EnumSource
    void eachSubscriberGetsAnExceptionOfItsOwn(Shape shape, CancellableLease lease) {
        lease.cancel();
        Flux<Object> bound = Flux.from(shape.apply(lease, Flux.never())).checkpoint("here");
        Throwable first = assertThrows(LeaseCancelledException.class, bound::blockLast);
        Throwable second = assertThrows(LeaseCancelledException.class, bound::blockLast);
        assertNotSame(first, second);
        assertEquals(first.getSuppressed().length, second.getSuppressed().length);
    }

    @Test
    void theDeadlineCoversTheWholeStreamAndNotTheGaps(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(Duration.ofMillis(150));
        TestPublisher<Integer> source = TestPublisher.create();
        var subscriber = subscribe(source.flux().transform(boundToFlux(lease)));
        for (int item = 1; item <= 12 && !source.wasCancelled(); item++) {
            source.next(item);
            clock.advance(Duration.ofMillis(40));
        }
        assertInstanceOf(DeadlineExceededException.class, errorOf(subscriber));
        assertEquals(List.of(1, 2, 3, 4), subscriber.getReceivedOnNext());
        source.assertWasCancelled();
    }

    @Test
    void onErrorContinueCannotSwallowTheEnding(CancellableLease lease) {
        Flux<Integer> source = Flux.range(1, 5).doOnNext(item -> {
            if (item == 3) {
                lease.cancel();
            }
        });
        var subscriber = subscribe(bind(lease, source).onErrorContinue((error, item) -> {}));
        assertEndedBy(lease, subscriber);
        assertEquals(List.of(1, 2), subscriber.getReceivedOnNext());
    }

    @Test
    void aCancelAfterTheValueDoesNotReachTheSource(Lease lease) {
        PublisherProbe<String> source = PublisherProbe.of(Mono.just("value"));
        assertEquals("value", source.mono().transform(boundToMono(lease)).flux().blockFirst());
        source.assertWasNotCancelled();
    }

    @Test
    void aSourceThatBlocksTheSubscribingThreadDoesNotDelayTheEnding(CancellableLease lease) {
        Latch blocked = new Latch();
        Latch release = new Latch();
        Mono<String> source = Mono.defer(() -> {
            blocked.open();
            release.pass();
            return Mono.just("late");
        });
        TestSubscriber<String> subscriber = TestSubscriber.create();
        new Thread(() -> bind(lease, source).subscribe(subscriber)).start();
        blocked.pass();
        lease.cancel();
        assertTrue(subscriber.isTerminated());
        release.open();
        assertEndedBy(lease, subscriber);
    }

    @Test
    void anEndlessSynchronousSourceStopsAtARealDeadline() {
        Flux<Integer> endless = Flux.generate(sink -> sink.next(1));
        Flux<Integer> bound = deferFlux(Lease.background(), Duration.ofMillis(50), lease -> endless);
        assertThrows(DeadlineExceededException.class, bound::blockLast);
    }

    @Test
    void aFusingConsumerCannotPollPastTheBinding(CancellableLease lease) {
        Flux<Integer> fuseable = Flux.range(0, Integer.MAX_VALUE).doOnNext(item -> {
            if (item == 1000) {
                lease.cancel();
            }
        });
        var subscriber = subscribe(bind(lease, fuseable).publishOn(Schedulers.immediate()));
        assertEndedBy(lease, subscriber);
        assertEquals(1000, subscriber.getReceivedOnNext().size());
    }

    @Test
    void theSourceIsCancelledAtOnceButTheEndingWaitsForTheItemInFlight(CancellableLease lease) {
        Latch emitting = new Latch();
        Latch release = new Latch();
        PublisherProbe<Integer> source = PublisherProbe.of(Flux.range(1, 5));
        var subscriber = subscribe(bind(lease, source.flux())
                .doOnNext(item -> {
                    emitting.open();
                    release.pass();
                })
                .subscribeOn(Schedulers.boundedElastic()));
        emitting.pass();
        lease.cancel();
        source.assertWasCancelled();
        assertFalse(subscriber.isTerminated());
        release.open();
        assertEndedBy(lease, subscriber);
        assertEquals(List.of(1), subscriber.getReceivedOnNext());
    }

    @Test
    void demandReachesTheSourceUnchanged(Lease lease) {
        List<Long> requests = new ArrayList<>();
        var subscriber = subscribeWithoutDemand(bind(lease, Flux.range(1, 5).doOnRequest(requests::add)));
        subscriber.request(2);
        subscriber.request(3);
        assertEquals(List.of(2L, 3L), requests);
        assertEquals(List.of(1, 2, 3, 4, 5), itemsOf(subscriber));
    }

    @Test
    void bindingAfterACacheKeepsOneCallersEndingFromTheNext(Lease root) {
        Sinks.One<String> shared = Sinks.one();
        Mono<String> cached = shared.asMono().cache();
        CancellableLease impatient = root.withCancel();
        var first = subscribe(bind(impatient, cached));
        impatient.cancel();
        assertEndedBy(impatient, first);
        assertTrue(shared.tryEmitValue("value").isSuccess());
        assertEquals("value", bind(root, cached).block());
    }

    @Test
    void theEndingArrivesOnTheChosenSchedulerAfterTheSourceWasCancelled(CancellableLease lease) {
        Queue<Runnable> tasks = new ArrayDeque<>();
        Scheduler scheduler = Schedulers.fromExecutor(tasks::add);
        PublisherProbe<Object> source = PublisherProbe.of(Mono.never());
        var mono = subscribe(source.mono().transform(boundToMono(lease, scheduler)));
        var flux = subscribe(Flux.never().transform(boundToFlux(lease, scheduler)));
        lease.cancel();
        source.assertWasCancelled();
        assertFalse(mono.isTerminated() || flux.isTerminated());
        tasks.forEach(Runnable::run);
        assertEndedBy(lease, mono);
        assertEndedBy(lease, flux);
    }

    @Test
    void theEndingStillArrivesIfTheSchedulerRejectsIt(CancellableLease lease) {
        Scheduler disposed = Schedulers.newSingle("disposed");
        disposed.dispose();
        var subscriber = subscribe(Mono.never().transform(boundToMono(lease, disposed)));
        lease.cancel();
        assertEndedBy(lease, subscriber);
    }

    @Test
    void theBackgroundLeavesTheSourceAsItIs() {
        Mono<Integer> mono = Mono.just(1);
        Flux<Integer> flux = Flux.just(1, 2);
        assertSame(mono, bind(Lease.background(), mono));
        assertSame(flux, bind(Lease.background(), flux));
    }

    @Test
    void itemsAllocateNothingAndDoNotReadTheClock() {
        CountingClock counting = new CountingClock();
        AtomicReference<Subscriber<? super String>> emitter = new AtomicReference<>();
        AtomicInteger received = new AtomicInteger();
        Disposable subscription = bind(
                        Lease.background(counting).withTimeout(Duration.ofHours(1)), Flux.<String>from(emitter::set))
                .subscribe(item -> received.incrementAndGet());
        emitter.get().onSubscribe(Operators.emptySubscription());
        emitter.get().onNext("links the call sites");

        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        int readingsBefore = counting.readings();
        long bytesBefore = threads.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < 1_000_000; i++) {
            emitter.get().onNext("item");
        }
        long bytes = threads.getCurrentThreadAllocatedBytes() - bytesBefore;
        assertEquals(readingsBefore, counting.readings());
        assertEquals(1_000_001, received.get());
        assertTrue(bytes < 10_000, bytes + " bytes for a million items");
        subscription.dispose();
    }
}
