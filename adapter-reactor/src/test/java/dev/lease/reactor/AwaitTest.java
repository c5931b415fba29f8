package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static dev.lease.reactor.ReactorLeases.await;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.publisher.PublisherProbe;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class AwaitTest {
    private final PublisherProbe<String> never = PublisherProbe.of(Mono.never());

    @Test
    void returnsTheValueOrNull(Lease lease) throws InterruptedException {
        assertEquals("value", await(lease, Mono.just("value").subscribeOn(Schedulers.parallel())));
        assertNull(await(lease, Mono.empty()));
    }

    @Test
    void throwsAnUncheckedErrorAsItIsAndWrapsACheckedOne(Lease lease) {
        RuntimeException unchecked = new IllegalStateException();
        IOException checked = new IOException();
        assertSame(unchecked, assertThrows(IllegalStateException.class, () -> await(lease, Mono.error(unchecked))));
        assertSame(
                checked,
                assertThrows(CompletionException.class, () -> await(lease, Mono.error(checked)))
                        .getCause());
    }

    @Test
    void aDeadlineHasOneShapeHoweverOneWaits() {
        Mono<String> slow = deferMono(Lease.background(), Duration.ofMillis(10), lease -> Mono.never());
        assertThrows(DeadlineExceededException.class, () -> await(Lease.background(), slow));
        assertThrows(DeadlineExceededException.class, () -> slow.block(PATIENCE));
        Throwable wrapped = assertThrows(CompletionException.class, slow.toFuture()::join);
        assertEquals(Reason.TIMED_OUT, Ending.find(wrapped).orElseThrow().reason());
    }

    @Test
    void theEndCancelsTheSource(CancellableLease lease) {
        assertThrows(
                LeaseCancelledException.class, () -> await(lease, never.mono().doOnRequest(n -> lease.cancel())));
        never.assertWasCancelled();
    }

    @Test
    void anInterruptCancelsTheSourceAndClearsTheFlag(Lease lease) {
        Mono<String> interrupting =
                never.mono().doOnRequest(n -> Thread.currentThread().interrupt());
        assertThrows(InterruptedException.class, () -> await(lease, interrupting));
        assertFalse(Thread.interrupted());
        never.assertWasCancelled();
        assertTrue(lease.isActive());
    }

    @Test
    void aLateValueGoesToTheDiscardHook(CancellableLease lease) {
        List<String> discarded = new ArrayList<>();
        Mono<String> late = Mono.just("late").doOnNext(value -> lease.cancel());
        assertThrows(LeaseCancelledException.class, () -> await(lease, late, discarded::add));
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void refusesANonBlockingThreadBeforeSubscribing(Lease lease) {
        Throwable refusal = errorOf(
                subscribe(Mono.fromCallable(() -> await(lease, never.mono())).subscribeOn(Schedulers.parallel())));
        assertInstanceOf(IllegalStateException.class, refusal);
        assertTrue(refusal.getMessage().matches(".*parallel-\\d+ is a non-blocking.*"), refusal.getMessage());
        never.assertWasNotSubscribed();
    }

    @Test
    void aLateValueReachesTheHookThroughAnyNesting(Lease root) {
        List<BiFunction<Lease, Mono<String>, Mono<String>>> nestings = List.of(
                (lease, call) -> call,
                (lease, call) -> call.publishOn(Schedulers.immediate()).retry(2).timeout(Mono.never()),
                (lease, call) -> deferMono(lease, own -> ReactorLeases.bind(own, call)),
                (lease, call) -> Mono.just(1).hide().flatMap(one -> call));
        for (var nesting : nestings) {
            CancellableLease lease = root.withCancel();
            List<String> discarded = new ArrayList<>();
            Mono<String> source = nesting.apply(lease, late(lease, "connection"));
            assertThrows(LeaseCancelledException.class, () -> await(lease, source, discarded::add));
            assertEquals(List.of("connection"), discarded);
        }
    }

    @Test
    void theHookGetsNeitherAnotherTypeNorWhatAnotherHookHasHad(Lease root) throws InterruptedException {
        List<String> discarded = new ArrayList<>();
        CancellableLease first = root.withCancel();
        Mono<String> mapped = late(first, 7).map(String::valueOf);
        assertThrows(LeaseCancelledException.class, () -> await(first, mapped, discarded::add));
        assertNull(await(root, Mono.just("filtered").hide().filter(String::isEmpty), discarded::add));
        assertEquals(List.of(), discarded);

        CancellableLease second = root.withCancel();
        Mono<String> hooked = late(second, "once").doOnDiscard(String.class, discarded::add);
        assertThrows(LeaseCancelledException.class, () -> await(second, hooked, discarded::add));
        assertEquals(List.of("once"), discarded);
    }

    private static <T> Mono<T> late(CancellableLease lease, T value) {
        return ReactorLeases.blockingMono(
                lease,
                own -> {
                    lease.cancel();
                    return value;
                },
                Schedulers.immediate());
    }
}
