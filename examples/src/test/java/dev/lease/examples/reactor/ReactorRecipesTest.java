package dev.lease.examples.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFutures;
import dev.lease.jdk.RetryPolicy;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;
import reactor.test.scheduler.VirtualTimeScheduler;

@ExtendWith(LeaseExtension.class)
class ReactorRecipesTest {
    private static final Key<String> TENANT = Key.named("tenant");

    private final List<Lease> calls = new CopyOnWriteArrayList<>();

    private Mono<String> fetchPrice(Lease lease) {
        calls.add(lease);
        return calls.size() < 3 ? Mono.never() : Mono.just("42.00");
    }

    @Test
    void bindAStream(Lease request, ManualClock clock) {
        Flux<String> prices = Flux.concat(Mono.just("42.00"), Mono.never());
        // snippet: reactor-bind
        CancellableLease lease = request.withTimeout(Duration.ofSeconds(2));
        Flux<String> bound = ReactorLeases.bind(lease, prices);
        Flux<String> fluent = prices.transform(ReactorLeases.boundToFlux(lease));
        // end snippet
        StepVerifier.create(Flux.mergeDelayError(1, bound, fluent))
                .expectNext("42.00", "42.00")
                .then(() -> clock.advance(Duration.ofSeconds(2)))
                .expectErrorMatches(error -> Exceptions.unwrapMultiple(error).size() == 2)
                .verify(PATIENCE);
        lease.close();
    }

    @Test
    void aLeaseForEachSubscription(Lease request) {
        // snippet: reactor-defer
        Mono<String> price = ReactorLeases.deferMono(request, Duration.ofMillis(500), lease -> fetchPrice(lease));
        price.subscribe().dispose(); // ends that lease as CANCELLED; `request` lives on
        // end snippet
        assertEquals(Reason.CANCELLED, calls.get(0).ending().orElseThrow().reason());
        assertTrue(request.isActive());
    }

    @Test
    void theContextCarriesTheLease(Lease root) {
        Lease request = root.withValue(TENANT, "acme");
        // snippet: reactor-context
        Mono<String> tenant = Mono.deferContextual(
                context -> Mono.justOrEmpty(ReactorLeases.leaseOf(context).value(TENANT)));
        Mono<String> quick = ReactorLeases.deferMono(Duration.ofMillis(500), lease -> tenant); // no parent given
        Mono<String> bound = ReactorLeases.bind(request, quick);
        // end snippet
        assertEquals("acme", bound.block(PATIENCE));
    }

    @Test
    void currentFollowsTheContext(Lease request) {
        try {
            // snippet: reactor-current
            Hooks.enableAutomaticContextPropagation(); // once, at start-up
            Mono<Lease> current = Mono.delay(Duration.ofMillis(1)).map(tick -> Lease.current());
            Lease seen = ReactorLeases.bind(request, current).block(); // `request`
            // end snippet
            assertSame(request, seen);
        } finally {
            Hooks.disableAutomaticContextPropagation();
        }
    }

    @Test
    void blockingInBothDirections(Lease request) throws InterruptedException {
        List<Integer> rows = List.of(1, 2, 3);
        // snippet: reactor-blocking
        Mono<Integer> total = ReactorLeases.blockingMono(request, lease -> {
            int sum = 0;
            for (int row : rows) {
                lease.ensureActive();
                sum += row;
            }
            return sum;
        });
        // end snippet
        // snippet: reactor-await
        Integer sum = ReactorLeases.await(request, total); // null if the Mono is empty
        // end snippet
        assertEquals(6, sum);
    }

    @Test
    void retryWithinTheBudget(Lease request, ManualClock clock) {
        // snippet: reactor-retry
        RetryPolicy policy = RetryPolicy.attempts(5).withBackoff(Duration.ofMillis(100), Duration.ofSeconds(1));
        Mono<String> price = ReactorLeases.deferMono(request, Duration.ofMillis(500), attempt -> fetchPrice(attempt))
                .retryWhen(ReactorLeases.retry(request, policy))
                .transform(ReactorLeases.boundToMono(request));
        // end snippet
        StepVerifier.create(price)
                .then(() -> clock.advance(Duration.ofMillis(500 + 100 + 500 + 200)))
                .expectNext("42.00")
                .expectComplete()
                .verify(PATIENCE);
    }

    @Test
    void futures(CancellableLease request) {
        CompletableFuture<String> mine = new CompletableFuture<>();
        Supplier<CompletableFuture<String>> download = () -> mine;
        CompletableFuture<String> configuration = new CompletableFuture<>();
        // snippet: reactor-futures
        Mono<String> owned = ReactorLeases.deferFuture(request, lease -> download.get()); // cancelled with the lease
        Mono<String> shared = ReactorLeases.bind(request, Mono.fromFuture(configuration, true)); // left running
        CompletableFuture<String> future = LeaseFutures.defer(
                request, lease -> ReactorLeases.bind(lease, owned).toFuture());
        // end snippet
        StepVerifier.create(shared)
                .then(request::cancel)
                .expectError(LeaseCancelledException.class)
                .verify(PATIENCE);
        assertTrue(future.isCompletedExceptionally());
        assertTrue(mine.isCancelled());
        assertFalse(configuration.isDone());
    }

    private static final class Buffer {
        boolean released;

        void release() {
            released = true;
        }
    }

    @Test
    void releaseWhatComesTooLate(CancellableLease request) {
        Buffer late = new Buffer();
        Flux<Buffer> buffers = Flux.just(late).doOnNext(buffer -> request.cancel());
        // snippet: reactor-discard
        Flux<Buffer> bound = ReactorLeases.bind(request, buffers).doOnDiscard(Buffer.class, Buffer::release);
        // end snippet
        StepVerifier.create(bound).expectError(LeaseCancelledException.class).verify(PATIENCE);
        assertTrue(late.released);
    }

    @Test
    void chooseWhereTheEndingArrives(CancellableLease request) {
        Mono<String> price = Mono.never();
        Supplier<String> readFromDisk = () -> Thread.currentThread().getName();
        // snippet: reactor-scheduler
        Mono<String> withFallback = price.transform(ReactorLeases.boundToMono(request, Schedulers.boundedElastic()))
                .onErrorResume(LeaseEndedException.class, ended -> Mono.fromSupplier(readFromDisk));
        // end snippet
        StepVerifier.create(withFallback)
                .then(request::cancel)
                .expectNextMatches(thread -> thread.startsWith("boundedElastic"))
                .expectComplete()
                .verify(PATIENCE);
    }

    @Test
    void nativeHandles(Lease application) {
        Disposable polling = Flux.never().subscribe();
        Disposable.Composite resources = Disposables.composite();
        // snippet: reactor-handles
        CancellableLease session = application.withCancel("session");
        ReactorLeases.disposeOnEnd(session, polling); // the lease's end disposes
        resources.add(ReactorLeases.asDisposable(session)); // disposing ends the lease
        Mono<Reason> why = ReactorLeases.done(session).map(Ending::reason);
        // end snippet
        resources.dispose();
        assertTrue(polling.isDisposed());
        assertEquals(Reason.CANCELLED, why.block(PATIENCE));
    }

    @Test
    void virtualTime() {
        // snippet: reactor-virtual-time
        VirtualTimeScheduler time = VirtualTimeScheduler.create();
        CancellableLease lease = Lease.background(ReactorLeases.clock(time)).withTimeout(Duration.ofHours(1));
        StepVerifier.withVirtualTime(() -> ReactorLeases.bind(lease, Mono.never()), () -> time, 1)
                .thenAwait(Duration.ofHours(1))
                .verifyError(DeadlineExceededException.class);
        // end snippet
        lease.close();
    }

    @Test
    void sharedWorkOutlivesItsFirstCaller(Lease service) {
        Sinks.Many<String> feed = Sinks.many().replay().latestOrDefault("1.08");
        CancellableLease request = service.withCancel();
        // snippet: reactor-shared
        Flux<String> rates =
                ReactorLeases.deferFlux(service, lease -> feed.asFlux()).cache(1);
        Mono<String> rate = ReactorLeases.bind(request, rates.next());
        // end snippet
        assertEquals("1.08", rate.block(PATIENCE));
        request.close();
        feed.tryEmitNext("1.09").orThrow();
        assertEquals("1.09", rates.blockFirst(PATIENCE));
        feed.tryEmitComplete().orThrow();
    }

    @Test
    void everyGroupStopsWithTheLease(CancellableLease lease) {
        Sinks.Many<Integer> feed = Sinks.many().multicast().directBestEffort();
        Flux<Integer> orders = feed.asFlux();
        // snippet: reactor-groups
        Flux<Long> merged = orders.groupBy(order -> order % 2)
                .flatMap(group -> group.count())
                .transform(ReactorLeases.boundToFlux(lease));
        var separate = ReactorLeases.bind(lease, orders).groupBy(order -> order % 2);
        // end snippet
        List<Throwable> errors = new CopyOnWriteArrayList<>();
        merged.subscribe(null, errors::add);
        separate.subscribe(group -> group.subscribe(null, errors::add), errors::add);
        feed.tryEmitNext(1).orThrow();
        feed.tryEmitNext(2).orThrow();
        lease.cancel();
        assertEquals(4, errors.size());
        assertEquals(0, feed.currentSubscriberCount());
    }

    private static final class Session {
        final CompletableFuture<Void> inUse = new CompletableFuture<>();
        final CompletableFuture<Integer> rows = new CompletableFuture<>();
        final CompletableFuture<Void> closed = new CompletableFuture<>();

        int countRows() {
            inUse.complete(null);
            return rows.join();
        }

        Mono<Void> close() {
            return Mono.fromRunnable(() -> closed.complete(null));
        }
    }

    @Test
    void aResourceIsReleasedOnlyWhenTheTaskHasFinishedWithIt(CancellableLease request) throws Exception {
        Session only = new Session();
        Mono<Session> open = Mono.just(only);
        // snippet: reactor-resource
        Mono<Integer> count = ReactorLeases.blockingMono(request, lease -> {
            Session session =
                    ReactorLeases.await(lease, open, late -> late.close().subscribe());
            try {
                return session.countRows();
            } finally {
                try (CancellableLease cleanUp = lease.detached().withTimeout(Duration.ofSeconds(5))) {
                    ReactorLeases.await(cleanUp, session.close());
                }
            }
        });
        // end snippet
        CompletableFuture<Integer> discarded = new CompletableFuture<>();
        CompletableFuture<Integer> result =
                count.doOnDiscard(Integer.class, discarded::complete).toFuture();
        only.inUse.get(30, TimeUnit.SECONDS);
        request.cancel();
        assertTrue(result.isCompletedExceptionally());
        assertFalse(only.closed.isDone());
        only.rows.complete(3);
        assertEquals(3, discarded.get(30, TimeUnit.SECONDS));
        assertTrue(only.closed.isDone());
    }
}
