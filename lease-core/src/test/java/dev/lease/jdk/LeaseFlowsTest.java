package dev.lease.jdk;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.CountingClock;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SubmissionPublisher;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
class LeaseFlowsTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Source source = new Source();

    /** Signals only when the test says so. */
    private static class Source implements Flow.Publisher<String>, Flow.Subscription {
        final List<Long> requests = new CopyOnWriteArrayList<>();
        final AtomicInteger cancels = new AtomicInteger();
        volatile Flow.Subscriber<? super String> subscriber;

        @Override
        public void subscribe(Flow.Subscriber<? super String> subscriber) {
            this.subscriber = subscriber;
        }

        @Override
        public void request(long count) {
            requests.add(count);
        }

        @Override
        public void cancel() {
            cancels.incrementAndGet();
        }

        void answer() {
            subscriber.onSubscribe(this);
        }
    }

    @Test
    void aSourceThatIsSlowToAnswerDelaysNoErrorAndIsCancelledWhenItDoes(CancellableLease lease) {
        RecordingSubscriber<String> subscriber = RecordingSubscriber.of(LeaseFlows.bind(lease, source));
        subscriber.subscription.request(1);
        lease.cancel();
        assertFailsAs(Reason.CANCELLED, subscriber.terminal);

        source.answer();
        assertEquals(1, source.cancels.get());
        assertEquals(List.of(), source.requests);
    }

    @Test
    void earlyDemandAddsUpAndSaturates(Lease lease) {
        Flow.Subscription subscription = RecordingSubscriber.of(LeaseFlows.bind(lease, source)).subscription;
        subscription.request(Long.MAX_VALUE - 1);
        subscription.request(2);
        source.answer();
        subscription.request(3);
        subscription.cancel();
        assertEquals(List.of(Long.MAX_VALUE, 3L), source.requests);
    }

    @Test
    void requestsAreSerialButCancelDoesNotWaitForThem(CancellableLease lease) throws Exception {
        Semaphore release = new Semaphore(0);
        Source slow = new Source() {
            @Override
            public void request(long count) {
                super.request(count);
                release.acquireUninterruptibly();
            }
        };
        Flow.Subscription subscription = RecordingSubscriber.of(LeaseFlows.bind(lease, slow)).subscription;
        subscription.request(1);
        Future<?> answering = inThread(Executors.callable(slow::answer)).blocked();
        subscription.request(2);
        assertEquals(List.of(1L), slow.requests);

        release.release();
        until(() -> slow.requests.equals(List.of(1L, 2L)));
        lease.cancel();
        assertEquals(1, slow.cancels.get());
        release.release();
        resultOf(answering);
    }

    @Test
    void theErrorWaitsForTheItemInProgressAndLaterItemsAreDiscarded(CancellableLease lease) {
        List<String> discarded = new ArrayList<>();
        RecordingSubscriber<String> subscriber = new RecordingSubscriber<>() {
            @Override
            public void onNext(String item) {
                lease.cancel();
                super.onNext(terminal.isDone() ? "overtaken" : item);
            }
        };
        LeaseFlows.bind(lease, source, discarded::add).subscribe(subscriber);
        source.answer();
        subscriber.subscription.request(2);
        source.subscriber.onNext("first");
        source.subscriber.onNext("second");
        source.subscriber.onComplete();

        assertEquals(List.of("first"), subscriber.items);
        assertEquals(List.of("second"), discarded);
        assertFailsAs(Reason.CANCELLED, subscriber.terminal);
    }

    @Test
    void eachSubscriptionGetsTheWholeTimeout(Lease parent, ManualClock clock) {
        Flow.Publisher<String> publisher = LeaseFlows.defer(parent, SECOND.multipliedBy(2), lease -> source);
        RecordingSubscriber<String> first = RecordingSubscriber.of(publisher);
        clock.advance(SECOND);
        RecordingSubscriber<String> second = RecordingSubscriber.of(publisher);
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, first.terminal);
        assertFalse(second.terminal.isDone());
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, second.terminal);
    }

    @Test
    void aFunctionThatThrowsOrReturnsNullFailsTheSubscriber(Lease parent) {
        IllegalStateException failure = new IllegalStateException();
        assertSame(
                failure,
                failureOf(RecordingSubscriber.of(LeaseFlows.defer(parent, lease -> {
                            throw failure;
                        }))
                        .terminal));
        assertEquals(
                "the work returned null",
                failureOf(RecordingSubscriber.of(LeaseFlows.defer(parent, lease -> null)).terminal)
                        .getMessage());
    }

    @Test
    void aSubscriberThatThrowsHasCancelled(Lease lease) {
        LeaseFlows.bind(lease, source).subscribe(new RecordingSubscriber<String>() {
            @Override
            public void onNext(String item) {
                throw new IllegalStateException();
            }
        });
        source.answer();
        assertThrows(IllegalStateException.class, () -> source.subscriber.onNext("item"));
        assertEquals(1, source.cancels.get());
    }

    @Test
    void aRequestForNothingCancelsTheSourceAndFailsTheSubscriber(Lease lease) {
        RecordingSubscriber<String> subscriber = RecordingSubscriber.of(LeaseFlows.bind(lease, source));
        source.subscriber.onSubscribe(source);
        subscriber.subscription.request(0);
        assertInstanceOf(IllegalArgumentException.class, Waits.failureOf(subscriber.terminal));
        assertEquals(1, source.cancels.get());
    }

    @Test
    void aSecondSubscriptionIsCancelledAndTheFirstGoesOn(Lease lease) {
        RecordingSubscriber<String> subscriber = RecordingSubscriber.of(LeaseFlows.bind(lease, source));
        Source intruder = new Source();
        source.subscriber.onSubscribe(source);
        source.subscriber.onSubscribe(intruder);
        assertEquals(List.of(0, 1), List.of(source.cancels.get(), intruder.cancels.get()));
        subscriber.subscription.cancel();
    }

    @Test
    void anUnrelatedErrorAfterTheEndIsReported(CancellableLease lease) throws InterruptedException {
        RecordingSubscriber.of(LeaseFlows.bind(lease, source));
        source.subscriber.onSubscribe(source);
        lease.cancel();
        IOException diskFull = new IOException("disk full");
        source.subscriber.onError(diskFull);
        assertSame(diskFull, reported.take());
    }

    @Test
    void theEndReleasesAProducerBlockedOnAFullBuffer(CancellableLease lease) throws Exception {
        try (SubmissionPublisher<String> publisher = new SubmissionPublisher<>(task -> new Thread(task).start(), 1)) {
            RecordingSubscriber<String> subscriber = RecordingSubscriber.of(LeaseFlows.bind(lease, publisher));
            Future<Integer> producer = inThread(() -> publisher.submit("fills") + publisher.submit("blocks"))
                    .blocked();
            lease.cancel();
            resultOf(producer);
            assertFailsAs(Reason.CANCELLED, subscriber.terminal);
            assertEquals(0, publisher.getNumberOfSubscribers());
        }
    }

    /** Subscribes again whenever the source fails, up to a limit. */
    private static Flow.Publisher<String> retrying(Flow.Publisher<String> source, AtomicInteger failures) {
        return subscriber -> source.subscribe(new Flow.Subscriber<String>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                if (failures.get() == 0) {
                    subscriber.onSubscribe(subscription);
                }
            }

            @Override
            public void onNext(String item) {
                subscriber.onNext(item);
            }

            @Override
            public void onError(Throwable error) {
                if (failures.incrementAndGet() < 10) {
                    source.subscribe(this);
                }
            }

            @Override
            public void onComplete() {
                subscriber.onComplete();
            }
        });
    }

    @Test
    void theOutermostBindingDecidesAndItsHookGetsWhatAnInnerOneHasLeft(CancellableLease application) {
        AtomicInteger failures = new AtomicInteger();
        List<String> discarded = new ArrayList<>();
        Flow.Publisher<String> inner = retrying(LeaseFlows.bind(application, source), failures);
        RecordingSubscriber<String> subscriber =
                RecordingSubscriber.of(LeaseFlows.bind(application.withCancel(), inner, discarded::add));
        source.answer();
        application.cancel();
        source.subscriber.onNext("late");

        assertFailsAs(Reason.CANCELLED, subscriber.terminal);
        assertEquals(0, failures.get());
        assertEquals(1, source.cancels.get());
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void anItemDoesNotReadTheClock() {
        CountingClock counting = new CountingClock();
        try (CancellableLease lease = Lease.background(counting).withTimeout(SECOND)) {
            RecordingSubscriber<String> subscriber = RecordingSubscriber.of(LeaseFlows.bind(lease, source));
            source.answer();
            subscriber.subscription.request(1);
            int before = counting.readings();
            source.subscriber.onNext("item");
            assertEquals(before, counting.readings());
            assertEquals(List.of("item"), subscriber.items);
        }
    }

    @Test
    void aSubscriberThatCancelsWhileTheSourceIsBeingStoppedIsToldNothing(CancellableLease lease) {
        CompletableFuture<Flow.Subscription> handle = new CompletableFuture<>();
        CompletableFuture<String> signal = new CompletableFuture<>();
        Flow.Publisher<String> source = subscriber -> subscriber.onSubscribe(new Flow.Subscription() {
            @Override
            public void request(long count) {}

            @Override
            public void cancel() {
                CompletableFuture.runAsync(handle.join()::cancel).join();
            }
        });
        LeaseFlows.bind(lease, source).subscribe(new Flow.Subscriber<String>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                handle.complete(subscription);
            }

            @Override
            public void onNext(String item) {
                signal.complete(item);
            }

            @Override
            public void onError(Throwable error) {
                signal.complete("error");
            }

            @Override
            public void onComplete() {
                signal.complete("completion");
            }
        });

        lease.cancel();

        assertEquals("nothing", signal.getNow("nothing"));
    }
}
