package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferFuture;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;
import reactor.test.publisher.PublisherProbe;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class FuturesTest {
    private final CompletableFuture<String> future = new CompletableFuture<>();

    @Test
    void theEndCancelsAnOwnedFuture(CancellableLease parent) {
        var subscriber = subscribe(deferFuture(parent, lease -> future));
        parent.cancel();
        assertEndedBy(parent, subscriber);
        assertTrue(future.isCancelled());
    }

    @Test
    void aFutureThatAnswersACancelWithAWrappedExceptionIsNotReported(Lease parent) {
        CompletableFuture<String> likeHttpClients = new CompletableFuture<>() {
            @Override
            public boolean cancel(boolean mayInterrupt) {
                return completeExceptionally(new CompletionException(new CancellationException()));
            }
        };
        subscribe(deferFuture(parent, lease -> likeHttpClients)).cancel();
        assertTrue(likeHttpClients.isCompletedExceptionally());
    }

    @Test
    void theLateValueOfAStageThatCannotBeCancelledIsDiscarded(Lease parent) {
        List<String> discarded = new ArrayList<>();
        subscribe(deferFuture(parent, lease -> future.minimalCompletionStage())
                        .doOnDiscard(String.class, discarded::add))
                .cancel();
        future.complete("late");
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void outcomesPassUnwrapped(Lease parent) {
        IOException failure = new IOException();
        var failing = subscribe(deferFuture(parent, lease -> future.thenApply(String::length)));
        future.completeExceptionally(failure);
        assertSame(failure, errorOf(failing));
        assertEquals(
                "value",
                deferFuture(parent, lease -> CompletableFuture.completedFuture("value"))
                        .block());
        assertNull(deferFuture(parent, lease -> CompletableFuture.completedFuture(null))
                .block());
    }

    @Test
    void aSharedFutureIsLeftRunning(CancellableLease lease) {
        var subscriber = subscribe(bind(lease, Mono.fromFuture(future, true)));
        lease.cancel();
        assertEndedBy(lease, subscriber);
        assertFalse(future.isDone());
    }

    @Test
    void anyCompletionOfADeferredFutureStopsTheMonoBehindIt(Lease parent) {
        PublisherProbe<String> source = PublisherProbe.of(Mono.never());
        LeaseFutures.defer(parent, lease -> bind(lease, source.mono()).toFuture())
                .completeExceptionally(new IOException("as orTimeout would"));
        source.assertWasCancelled();
    }
}
