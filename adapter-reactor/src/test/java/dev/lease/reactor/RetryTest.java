package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.ReactorLeases.retry;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class RetryTest {
    private static final RetryPolicy BACKOFF =
            RetryPolicy.attempts(100).withBackoff(Duration.ofSeconds(1), Duration.ofMinutes(1));

    private final AtomicInteger attempts = new AtomicInteger();
    private final IOException refused = new IOException("refused");
    private final Mono<String> failing = Mono.<String>error(refused).doOnSubscribe(s -> attempts.incrementAndGet());

    @Test
    void stopsOnceTheOuterLeaseHasEnded(CancellableLease lease) {
        Mono<Object> attempt = bind(lease, Mono.never()).doOnSubscribe(s -> attempts.incrementAndGet());
        var subscriber = subscribe(attempt.retryWhen(retry(lease, RetryPolicy.attempts(100_000))));
        lease.cancel();
        assertEndedBy(lease, subscriber);
        assertEquals(1, attempts.get());
        assertEquals(0, errorOf(subscriber).getSuppressed().length);
    }

    @Test
    void doesNotStartABackoffThatWouldOutlastTheDeadline(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(Duration.ofSeconds(6));
        var subscriber = subscribe(failing.retryWhen(retry(lease, BACKOFF)));
        clock.advance(Duration.ofSeconds(3));
        assertSame(refused, errorOf(subscriber));
        assertEquals(3, attempts.get());
    }

    @Test
    void retriesAnAttemptsOwnTimeout(Lease lease, ManualClock clock) {
        Mono<String> attempt = deferMono(
                lease,
                Duration.ofSeconds(1),
                child -> attempts.incrementAndGet() < 3 ? Mono.never() : Mono.just("third"));
        var subscriber = subscribe(attempt.retryWhen(retry(lease, RetryPolicy.attempts(3))));
        clock.advance(Duration.ofSeconds(2));
        assertEquals(List.of("third"), itemsOf(subscriber));
    }

    @Test
    void theEndCutsABackoffShortAndKeepsTheLastFailure(CancellableLease lease, ManualClock clock) {
        var subscriber = subscribe(failing.retryWhen(retry(lease, BACKOFF)));
        lease.cancel();
        assertEndedBy(lease, subscriber);
        assertEquals(List.of(refused), List.of(errorOf(subscriber).getSuppressed()));
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void eachSubscriptionGetsAllItsAttemptsWithoutGrowingTheStack(Lease lease) {
        Flux<String> retried = failing.flux().retryWhen(retry(lease, RetryPolicy.attempts(10_000)));
        assertSame(refused, errorOf(subscribe(retried)));
        assertSame(refused, errorOf(subscribe(retried)));
        assertEquals(20_000, attempts.get());
    }

    @Test
    void theEndingOfAnOuterBindingCarriesTheLastFailure(Lease root, ManualClock clock) {
        for (Duration elapsed : List.of(Duration.ZERO, Duration.ofSeconds(1))) {
            for (boolean afterAHop : List.of(false, true)) {
                CancellableLease lease = root.withCancel();
                attempts.set(0);
                Sinks.Empty<Void> hop = Sinks.empty();
                Mono<String> retried = deferMono(lease, own -> attempts.get() == 0 ? failing : Mono.never())
                        .retryWhen(retry(lease, BACKOFF));
                var subscriber = subscribe(bind(lease, afterAHop ? hop.asMono().then(retried) : retried));
                hop.tryEmitEmpty();
                clock.advance(elapsed);
                lease.cancel();
                assertEndedBy(lease, subscriber);
                assertEquals(List.of(refused), List.of(errorOf(subscriber).getSuppressed()));
            }
        }
    }

    @Test
    void aFailureThatWasGotPastIsForgotten(CancellableLease lease) {
        Mono<String> recovered = Mono.defer(() -> attempts.get() == 0 ? failing : Mono.just("ok"))
                .retryWhen(retry(lease, RetryPolicy.attempts(2)));
        var subscriber = subscribe(bind(lease, recovered.then(Mono.never())));
        lease.cancel();
        assertEquals(0, errorOf(subscriber).getSuppressed().length);
    }

    @Test
    void givesUpAndEndsUnderAnOnErrorContinue(CancellableLease lease) {
        var givingUp = subscribe(
                failing.retryWhen(retry(lease, RetryPolicy.attempts(3))).onErrorContinue((error, item) -> {}));
        var cutShort = subscribe(failing.retryWhen(retry(lease, BACKOFF)).onErrorContinue((error, item) -> {}));
        assertSame(refused, errorOf(givingUp));
        lease.cancel();
        assertEndedBy(lease, cutShort);
    }
}
