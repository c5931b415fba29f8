package dev.lease.loom;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Flow;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.flow.FlowPublisherVerification;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;

@ExtendWith(LeaseExtension.class)
class PublisherTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final IOException failure = new IOException("failure");

    @Test
    void tasksOfTheProducerMayEmitAndItsFailureFollowsTheirItems(Lease lease) {
        List<Integer> expected = IntStream.range(0, 1000).boxed().toList();
        Flow.Publisher<Integer> publisher = LoomLeases.publisher(lease, (own, sink) -> {
            assertTrue(Thread.currentThread().isVirtual());
            assertSame(own, Lease.current());
            Nurseries.forEach(own, 8, expected, (task, item) -> sink.emit(item));
            throw failure;
        });
        List<Integer> read = new ArrayList<>();
        try (var items = LeaseFlows.iterate(lease, publisher, 4, item -> {})) {
            assertSame(
                    failure,
                    assertThrows(CompletionException.class, () -> items.forEach(read::add))
                            .getCause());
        }
        assertEquals(expected, read.stream().sorted().toList());
    }

    @Test
    void aTasksFailureReachesTheConsumerThoughItsSiblingsWaitForDemand(Lease lease) throws Exception {
        List<Thread> emitters = new CopyOnWriteArrayList<>();
        Flow.Publisher<Integer> publisher = LoomLeases.publisher(
                lease,
                (own, sink) -> Nurseries.forEach(own, 4, List.of(0, 1, 2, 3), (task, item) -> {
                    if (item == 0) {
                        Waits.until(
                                () -> emitters.size() == 3 && emitters.stream().allMatch(PublisherTest::isWaiting));
                        throw failure;
                    }
                    emitters.add(Thread.currentThread());
                    sink.emit(item);
                }));
        assertSame(failure, failureWithoutDemand(publisher));
        assertEquals(List.of(), List.of(failure.getSuppressed()));
    }

    @Test
    void anEmitOutlastsTheTimeoutOfTheStepThatMadeItsItem(Lease lease) throws Exception {
        CompletableFuture<Thread> emitter = new CompletableFuture<>();
        Flow.Publisher<Integer> publisher = LoomLeases.publisher(lease, (own, sink) -> {
            sink.emit(1);
            try (CancellableLease step = own.withTimeout(Duration.ZERO)) {
                emitter.complete(Thread.currentThread());
                step.run(() -> sink.emit(2));
            }
        });
        List<Integer> read = new ArrayList<>();
        try (var items = LeaseFlows.iterate(lease, publisher, 1, item -> {})) {
            Waits.until(() -> isWaiting(emitter.join()) || !emitter.join().isAlive());
            items.forEach(read::add);
        }
        assertEquals(List.of(1, 2), read);
    }

    @Test
    void theConsumerGetsACheckedFailureUnwrappedWithWhatFailedAfterIt(Lease lease) throws Exception {
        IOException closing = new IOException("close");
        Flow.Publisher<Integer> publisher = LoomLeases.publisher(lease, (own, sink) -> {
            try (AutoCloseable cursor = () -> {
                throw closing;
            }) {
                sink.emit(LoomLeases.call(own, Work.<Integer>throwing(failure)));
            }
        });
        assertSame(failure, failureWithoutDemand(publisher));
        assertEquals(List.of(closing), List.of(failure.getSuppressed()));
    }

    @Test
    void whatOnCompleteThrowsIsReported(Lease lease) {
        RuntimeException broken = new IllegalStateException("cannot flush");
        LoomLeases.<Integer>publisher(lease, (own, sink) -> {}).subscribe(new Flow.Subscriber<>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {}

            @Override
            public void onNext(Integer item) {}

            @Override
            public void onError(Throwable error) {}

            @Override
            public void onComplete() {
                throw broken;
            }
        });
        List<Throwable> errors = new ArrayList<>();
        Waits.until(() -> errors.addAll(reported.takeAll()));
        assertEquals(List.of(broken), errors);
    }

    private static boolean isWaiting(Thread thread) {
        return thread.getState() == Thread.State.WAITING;
    }

    private static Throwable failureWithoutDemand(Flow.Publisher<Integer> publisher) throws Exception {
        CompletableFuture<Throwable> signal = new CompletableFuture<>();
        publisher.subscribe(new Flow.Subscriber<>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {}

            @Override
            public void onNext(Integer item) {
                signal.complete(new AssertionError("nobody asked for " + item));
            }

            @Override
            public void onError(Throwable error) {
                signal.complete(error);
            }

            @Override
            public void onComplete() {
                signal.complete(new AssertionError("the stream completed"));
            }
        });
        return signal.get(30, SECONDS);
    }

    @Test
    void aCleanUpFailureAfterTheConsumerHasLeftIsReported(Lease lease) throws Exception {
        CompletableFuture<Thread> thread = new CompletableFuture<>();
        Flow.Publisher<Integer> publisher = LoomLeases.publisher(lease, (own, sink) -> {
            thread.complete(Thread.currentThread());
            try (AutoCloseable cursor = () -> {
                throw failure;
            }) {
                while (true) {
                    sink.emit(1);
                }
            }
        });
        try (var items = LeaseFlows.iterate(lease, publisher)) {
            assertEquals(1, items.iterator().next());
        }
        thread.join().join();
        assertEquals(List.of(failure), reported.takeAll());
    }

    @Test
    void passesEveryRuleThatTheReactiveStreamsKitCanTest() {
        TestListenerAdapter results = new TestListenerAdapter();
        TestNG kit = new TestNG(false);
        kit.setVerbose(0);
        kit.setTestClasses(new Class<?>[] {Rules.class});
        kit.addListener(results);
        kit.run();
        assertEquals(
                31,
                results.getPassedTests().size(),
                () -> "failed: "
                        + results.getFailedTests().stream()
                                .map(ITestResult::getThrowable)
                                .toList());
    }

    public static final class Rules extends FlowPublisherVerification<Long> {
        private final TestEnvironment environment;

        public Rules() {
            this(new TestEnvironment(10_000, 20, 10));
        }

        private Rules(TestEnvironment environment) {
            super(environment);
            this.environment = environment;
        }

        @Override
        public Flow.Publisher<Long> createFlowPublisher(long elements) {
            return LoomLeases.publisher(
                    Lease.background(new ManualClock()).withTimeout(Duration.ofDays(1)),
                    (own, sink) -> LongStream.range(0, elements).forEach(sink::emit));
        }

        @Override
        public Flow.Publisher<Long> createFailedFlowPublisher() {
            return LoomLeases.publisher(Lease.background().withTimeout(Duration.ZERO), (own, sink) -> {});
        }

        /** The kit's own version allows other threads a tenth of a second. */
        @Override
        @org.testng.annotations.Test
        public void required_spec313_cancelMustMakeThePublisherEventuallyDropAllReferencesToTheSubscriber()
                throws Throwable {
            activePublisherTest(3, false, publisher -> {
                Reference<?> subscriber = readOneAndCancel(publisher);
                try {
                    Waits.until(() -> {
                        System.gc();
                        return subscriber.refersTo(null);
                    });
                } finally {
                    Reference.reachabilityFence(publisher);
                }
                environment.verifyNoAsyncErrorsNoDelay();
            });
        }

        private Reference<?> readOneAndCancel(Publisher<Long> publisher) throws InterruptedException {
            TestEnvironment.ManualSubscriber<Long> subscriber = environment.newManualSubscriber(publisher);
            subscriber.requestNextElement();
            subscriber.cancel();
            return new WeakReference<>(subscriber);
        }
    }
}
