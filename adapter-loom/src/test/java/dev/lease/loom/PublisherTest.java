package dev.lease.loom;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixtures.PublisherRules;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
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
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;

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
        PublisherRules.assertAllPass(Rules.class);
    }

    public static final class Rules extends PublisherRules {
        @Override
        public Publisher<Long> createPublisher(long elements) {
            return FlowAdapters.toPublisher(LoomLeases.publisher(
                    Lease.background(new ManualClock()).withTimeout(Duration.ofDays(1)),
                    (own, sink) -> LongStream.range(0, elements).forEach(sink::emit)));
        }

        @Override
        public Publisher<Long> createFailedPublisher() {
            return FlowAdapters.toPublisher(
                    LoomLeases.publisher(Lease.background().withTimeout(Duration.ZERO), (own, sink) -> {}));
        }
    }
}
