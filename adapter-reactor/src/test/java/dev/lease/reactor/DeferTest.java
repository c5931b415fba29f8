package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.await;
import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.blockingMonoInterruptibly;
import static dev.lease.reactor.ReactorLeases.boundToMono;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.ReactorLeases.retry;
import static dev.lease.reactor.ReactorLeases.sleep;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.function.Executable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class DeferTest {
    private final List<Lease> children = new ArrayList<>();

    private <P> Function<Lease, P> recording(P source) {
        return child -> {
            children.add(child);
            return source;
        };
    }

    private Reason reason(int child) {
        return children.get(child).ending().orElseThrow().reason();
    }

    @Test
    void cancellingEndsTheChildAndNotTheParent(Lease parent) {
        subscribe(deferMono(parent, recording(Mono.never()))).cancel();
        assertEquals(
                List.of(1),
                itemsOf(subscribe(deferFlux(parent, recording(Flux.range(1, 5))).take(1, false))));
        assertEquals(Reason.CANCELLED, reason(0));
        assertEquals(Reason.CANCELLED, reason(1));
        assertTrue(parent.isActive());
    }

    @Test
    void aDeferredFluxTakesAnyPublisher(Lease parent) {
        Publisher<Integer> foreign = subscriber -> Flux.range(1, 3).subscribe(subscriber);
        assertEquals(List.of(1, 2, 3), itemsOf(subscribe(deferFlux(parent, recording(foreign)))));
        assertEquals(List.of("value"), itemsOf(subscribe(deferFlux(parent, recording(Mono.just("value"))))));
        assertEquals(List.of(Reason.CLOSED, Reason.CLOSED), List.of(reason(0), reason(1)));
    }

    @Test
    void aCancelThatFollowsTheValueIsACompletion(Lease parent) {
        Mono<String> mono = deferMono(parent, recording(Mono.just("value")));
        mono.flux().next().block();
        mono.flux().blockFirst();
        Flux.zip(mono, Flux.range(1, 3)).blockFirst();
        assertEquals(List.of(Reason.CLOSED, Reason.CLOSED, Reason.CLOSED), List.of(reason(0), reason(1), reason(2)));
    }

    @Test
    void aMonosChildIsClosedBeforeItsValueButAFluxsLastsForTheBody(Lease parent) {
        assertEquals(false, deferMono(parent, Mono::just).map(Lease::isActive).block());
        assertEquals(true, deferFlux(parent, Flux::just).map(Lease::isActive).blockLast());
        assertEquals(
                true,
                deferMono(parent, child -> Mono.just(child.detached()))
                        .map(Lease::isActive)
                        .block());
    }

    @Test
    void theTimeoutCountsFromEachSubscription(Lease parent, ManualClock clock) {
        Mono<Object> mono = deferMono(parent, Duration.ofSeconds(2), recording(Mono.never()));
        Flux<Object> flux = deferFlux(parent, Duration.ofSeconds(2), recording(Flux.never()));
        clock.advance(Duration.ofSeconds(10));
        var first = subscribe(mono);
        clock.advance(Duration.ofSeconds(1));
        var second = subscribe(mono);
        var third = subscribe(flux);
        clock.advance(Duration.ofSeconds(1));
        assertEndedBy(children.get(0), first);
        assertFalse(second.isTerminated() || third.isTerminated());
        clock.advance(Duration.ofSeconds(1));
        assertEndedBy(children.get(1), second);
        assertEndedBy(children.get(2), third);
    }

    @Test
    void aSpentTimeoutStartsNothingAndAHugeOneSaturates(Lease parent) {
        Mono<String> spent = deferMono(parent, Duration.ZERO, recording(Mono.just("value")));
        assertThrows(DeadlineExceededException.class, spent::block);
        assertEquals(List.of(), children);
        assertEquals(
                "value",
                deferMono(parent, Duration.ofSeconds(Long.MAX_VALUE), child -> Mono.just("value"))
                        .block());
    }

    @Test
    void aFunctionThatThrowsOrReturnsNullFailsTheSubscriberAndClosesTheChild(Lease parent) {
        RuntimeException broken = new IllegalStateException("broken");
        assertSame(broken, errorOf(subscribe(deferFlux(parent, child -> {
            children.add(child);
            throw broken;
        }))));
        Mono<Object> nothing = null;
        assertEquals(
                "the work returned null",
                errorOf(subscribe(deferMono(parent, recording(nothing)))).getMessage());
        assertEquals(List.of(Reason.CLOSED, Reason.CLOSED), List.of(reason(0), reason(1)));
    }

    @Test
    void aFatalErrorIsThrownAndLeavesNothingBehind(Lease parent) {
        Mono<Object> fatal = deferMono(parent, child -> {
            throw new LinkageError("fatal");
        });
        assertThrows(LinkageError.class, () -> subscribe(fatal));
        assertEquals(0, LeaseTree.of(parent).listeners());
    }

    @Test
    void nullArgumentsFailAtAssemblyByName(Lease lease) {
        Map<Executable, String> calls = Map.of(
                () -> bind(null, Mono.empty()), "lease",
                () -> bind(Lease.background(), (Flux<Object>) null), "source",
                () -> boundToMono(lease, null), "scheduler",
                () -> deferMono((Lease) null, child -> Mono.empty()), "parent",
                () -> deferFlux((Duration) null, child -> Flux.empty()), "timeout",
                () -> deferFlux(lease, null), "work",
                () -> blockingMonoInterruptibly(lease, null), "task",
                () -> await(lease, Mono.empty(), null), "discard",
                () -> retry(lease, null), "policy",
                () -> sleep(null, Duration.ofSeconds(1)), "lease");
        calls.forEach((call, name) -> assertEquals(
                name, assertThrows(NullPointerException.class, call).getMessage()));
    }
}
