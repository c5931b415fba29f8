package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.test.publisher.PublisherProbe;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class NestedBindingsTest {

    @ParameterizedTest
    @EnumSource
    void aFallbackDoesNotRunEvenIfTheInnerBindingHearsFirst(Shape shape, CancellableLease parent) {
        PublisherProbe<Object> fallback = PublisherProbe.of(Mono.just("fallback"));
        Flux<Object> inner = bind(parent, Flux.never()).onErrorResume(error -> fallback.mono());
        var subscriber = subscribe(shape.apply(parent.withCancel(), inner));
        parent.cancel();
        assertEndedBy(parent, subscriber);
        fallback.assertWasNotSubscribed();
    }

    @Test
    void aFallbackForTheInnerBindingsOwnTimeoutSucceeds(Lease lease, ManualClock clock) {
        Mono<String> inner = deferMono(Duration.ofSeconds(1), attempt -> Mono.never());
        var subscriber = subscribe(bind(lease, inner.onErrorReturn("fallback")));
        clock.advance(Duration.ofSeconds(1));
        assertEquals(List.of("fallback"), itemsOf(subscriber));
    }

    @Test
    void cancellingDoesNotMakeAnInnerBindingFailIntoARetry(Lease parent) {
        AtomicInteger failures = new AtomicInteger();
        subscribe(deferMono(
                        parent,
                        child -> bind(child, Mono.never())
                                .doOnError(e -> failures.incrementAndGet())
                                .retry(100)))
                .cancel();
        assertEquals(0, failures.get());
    }

    @Test
    void anInnerBindingThatTheCancelCannotReachStillFailsItsSubscriber(CancellableLease parent) {
        Mono<Object> cached = bind(parent, Mono.never()).cache();
        var outer = subscribe(bind(parent.withCancel(), cached));
        var bystander = subscribe(cached);
        parent.cancel();
        assertEndedBy(parent, outer);
        assertEndedBy(parent, bystander);
    }

    @Test
    void aCancelThatEndsTheChildStillFailsAnInnerBindingBehindACache(Lease parent) {
        AtomicReference<Mono<Object>> cached = new AtomicReference<>();
        var outer = subscribe(deferMono(
                parent,
                child -> cached.updateAndGet(none -> bind(child, Mono.never()).cache())));
        var bystander = subscribe(cached.get());
        outer.cancel();
        assertInstanceOf(LeaseCancelledException.class, errorOf(bystander));
    }

    @Test
    void innerBindingsKeepQuietWhileAnotherThreadIsStillCancellingThem(CancellableLease lease) {
        Latch cancelling = new Latch();
        Latch proceed = new Latch();
        Sinks.One<String> left = Sinks.one();
        Sinks.One<String> right = Sinks.one();
        AtomicInteger innerFailures = new AtomicInteger();
        Mono<?> zipped = Mono.zip(bind(lease, left.asMono()), bind(lease, right.asMono()))
                .doOnError(error -> innerFailures.incrementAndGet())
                .doOnCancel(() -> {
                    cancelling.open();
                    proceed.pass();
                });
        var subscriber = subscribe(bind(lease, zipped));
        new Thread(lease::cancel).start();
        cancelling.pass();
        assertTrue(left.tryEmitValue("too late").isSuccess());
        assertTrue(right.tryEmitValue("too late").isSuccess());
        proceed.open();
        assertEndedBy(lease, subscriber);
        assertEquals(0, innerFailures.get());
    }

    @ParameterizedTest
    @EnumSource
    void aRetryDoesNotSpinBehindABindingOnAnotherLease(Shape shape, CancellableLease application) {
        AtomicInteger failures = new AtomicInteger();
        Flux<Object> inner = bind(application.detached().withCancel(), bind(application, Flux.never()))
                .doOnError(error -> failures.incrementAndGet())
                .retry(100);
        var subscriber = subscribe(shape.apply(application.withCancel(), inner));
        application.cancel();
        assertEndedBy(application, subscriber);
        assertEquals(0, failures.get());
    }

    @ParameterizedTest
    @EnumSource
    void anInnerBindingWaitsForACancelThatCancelOnIsCarrying(Shape shape, CancellableLease lease) {
        List<Runnable> queue = new ArrayList<>();
        Sinks.Empty<Void> hop = Sinks.empty();
        AtomicInteger failures = new AtomicInteger();
        Flux<Object> inner = hop.asMono()
                .thenMany(bind(lease, Flux.never()))
                .doOnError(error -> failures.incrementAndGet())
                .retry(100)
                .cancelOn(Schedulers.fromExecutor(queue::add))
                .hide();
        var subscriber = subscribe(shape.apply(lease, inner));
        hop.tryEmitEmpty();
        lease.cancel();
        queue.forEach(Runnable::run);
        assertEndedBy(lease, subscriber);
        assertEquals(0, failures.get());
    }

    @Test
    void aCancelThatNeverComesDoesNotHoldTheFailureForEver(CancellableLease lease) throws Exception {
        CompletableFuture<Throwable> failure = new CompletableFuture<>();
        subscribe(bind(
                lease,
                bind(lease, Mono.never()).doOnError(failure::complete).cancelOn(Schedulers.fromExecutor(task -> {}))));
        lease.cancel();
        assertInstanceOf(LeaseCancelledException.class, failure.get(30, TimeUnit.SECONDS));
    }

    @Test
    void theOtherSubscribersOfSharedWorkAreFailedAtOnce(Lease root) {
        List<UnaryOperator<Flux<Object>>> ways = List.of(
                Flux::cache,
                Flux::share,
                flux -> flux.replay(1).autoConnect(),
                flux -> flux.next().cache().flux());
        for (UnaryOperator<Flux<Object>> sharing : ways) {
            CancellableLease lease = root.withCancel();
            Flux<Object> shared = sharing.apply(bind(lease, Flux.never()).map(item -> item));
            subscribe(bind(lease, shared));
            var bystander = subscribe(shared);
            lease.cancel();
            assertTrue(bystander.isTerminatedError());
        }
    }

    @Test
    void noOperatorMakesAnOutermostBindingWait(Lease root) {
        Mono<Object> first = Mono.just(1).hide().cast(Object.class);
        List<Function<Mono<Object>, Publisher<?>>> chains = List.of(
                first::then,
                bound -> first.flatMap(one -> bound),
                bound -> first.flatMapMany(one -> bound),
                bound -> first.delayUntil(one -> bound),
                bound -> first.zipWith(bound),
                bound -> first.flux().filterWhen(one -> bound.hasElement()),
                bound -> first.concatWith(bound),
                bound -> first.flux().flatMap(one -> bound),
                bound -> first.flux().concatMap(one -> bound),
                bound -> first.flux().switchMap(one -> bound),
                bound -> first.flux().flatMapSequential(one -> bound),
                bound -> first.flux().next().doFinally(signal -> {}).then(bound),
                bound -> Mono.empty().switchIfEmpty(bound),
                bound -> Mono.error(new IllegalStateException()).onErrorResume(error -> bound),
                bound -> Mono.using(() -> 1, one -> bound, one -> {}),
                bound -> Mono.usingWhen(first, one -> bound, one -> Mono.empty()),
                bound -> Mono.firstWithSignal(bound, Mono.never()),
                bound -> bound.timeout(Mono.never()).retry(1).flux().collectList(),
                bound -> bind(root, first.flux()).flatMap(one -> bound),
                bound -> bind(root, first.then(bound)));
        for (int i = 0; i < chains.size(); i++) {
            CancellableLease lease = root.withCancel();
            var subscriber = subscribe(chains.get(i).apply(bind(lease, Mono.never())));
            lease.cancel();
            assertTrue(subscriber.isTerminatedError(), "chain " + i);
        }
    }

    @Test
    void disposeOnEndIsOutermostToo(CancellableLease lease) {
        AtomicInteger failures = new AtomicInteger();
        ReactorLeases.disposeOnEnd(
                lease,
                bind(lease, Mono.never())
                        .doOnError(error -> failures.incrementAndGet())
                        .retry(100)
                        .subscribe());
        lease.cancel();
        assertEquals(0, failures.get());
    }

    @Test
    void anEndingCarriesTheLastFailureOfARetryBetweenTwoHops(CancellableLease lease) {
        List<Runnable> cancels = new ArrayList<>();
        Sinks.Empty<Void> hop = Sinks.empty();
        IllegalStateException failure = new IllegalStateException("down");
        RetryPolicy patient = RetryPolicy.attempts(3).withBackoff(Duration.ofSeconds(1), Duration.ofSeconds(1));
        Mono<Object> retried = Mono.error(failure).retryWhen(ReactorLeases.retry(lease, patient));
        var subscriber =
                subscribe(bind(lease, hop.asMono().then(retried).cancelOn(Schedulers.fromExecutor(cancels::add))));
        hop.tryEmitEmpty();
        lease.cancel();
        cancels.forEach(Runnable::run);
        assertEquals(List.of(failure), List.of(errorOf(subscriber).getSuppressed()));
    }

    @ParameterizedTest
    @EnumSource
    void aCleanUpAfterTheEndHearsOfItsOwnTimeoutAtOnce(Shape shape, CancellableLease lease, ManualClock clock) {
        AtomicInteger timeouts = new AtomicInteger();
        Mono<Object> cleanUp = deferMono(lease.detached(), Duration.ofSeconds(1), own -> Mono.never())
                .onErrorResume(error -> Mono.fromRunnable(timeouts::incrementAndGet));
        Flux<Object> work = Flux.merge(
                Flux.usingWhen(Mono.just("one"), resource -> Flux.never(), resource -> cleanUp),
                Mono.usingWhen(Mono.just("two"), resource -> Mono.never(), resource -> cleanUp));
        var subscriber = subscribe(shape.apply(lease, work));
        lease.cancel();
        assertEndedBy(lease, subscriber);
        clock.advance(Duration.ofSeconds(1));
        assertEquals(2, timeouts.get());
    }
}
