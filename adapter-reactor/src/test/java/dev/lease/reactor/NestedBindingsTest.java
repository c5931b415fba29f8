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
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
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
}
