package dev.lease.examples.migration;

import static dev.lease.fixtures.Waits.failureOf;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.examples.migration.ScriptedBackend.Request;
import dev.lease.loom.LoomLeases;
import dev.lease.tck.LeaseExtension;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The one behaviour that every stage of the migration keeps. */
@ParameterizedClass
@EnumSource(QuoteBehaviourTest.Stage.class)
@ExtendWith(LeaseExtension.class)
class QuoteBehaviourTest {
    enum Stage {
        RX,
        MIXED,
        BLOCKING
    }

    @Parameter
    Stage stage;

    private final ScriptedBackend backend = new ScriptedBackend();
    private final RuntimeException outage = new IllegalStateException("outage");

    @Test
    void pricesAreFetchedTwoAtATimeBesideTheDiscount(Lease lease) throws Exception {
        Future<Integer> quote = quote(lease, "tea", "jam", "bun");
        Request tea = backend.next("price/tea");
        Request jam = backend.next("price/jam");
        backend.next("discount/ada").reply().complete(1);
        assertEquals(List.of(), backend.untaken());
        jam.reply().complete(20);
        backend.next("price/bun").reply().complete(300);
        tea.reply().complete(4000);
        assertEquals(4319, quote.get(30, SECONDS));
    }

    @Test
    void requestsCarryTheBudgetAndTheCallersValues(Lease lease) throws Exception {
        Key<String> requestId = Key.named("request-id");
        Future<Integer> quote = quote(lease.withValue(requestId, "r-1"), "tea");
        Lease price = backend.next("price/tea").lease();
        assertEquals(Optional.of("r-1"), price.value(requestId));
        assertEquals(Optional.of(Budgets.QUOTE), price.remaining());
        assertEquals(
                Optional.of(Budgets.DISCOUNT),
                backend.next("discount/ada").lease().remaining());
        quote.cancel(true);
    }

    @Test
    void aSlowDiscountIsAbortedAndCountsAsNone(Lease lease, ManualClock clock) throws Exception {
        Future<Integer> quote = quote(lease, "tea");
        Request discount = backend.next("discount/ada");
        clock.advance(Budgets.DISCOUNT);
        assertEquals(Reason.TIMED_OUT, discount.abortedFor());
        backend.next("price/tea").reply().complete(5);
        assertEquals(5, quote.get(30, SECONDS));
    }

    @Test
    void aPriceIsTriedThreeTimes(Lease lease) throws Exception {
        Future<Integer> quote = quote(lease, "tea");
        backend.next("discount/ada").reply().complete(1);
        backend.next("price/tea").reply().completeExceptionally(outage);
        backend.next("price/tea").reply().completeExceptionally(outage);
        backend.next("price/tea").reply().complete(5);
        assertEquals(4, quote.get(30, SECONDS));
    }

    @Test
    void aThirdFailureFailsTheQuoteAndAbortsTheRest(Lease lease) throws Exception {
        Future<Integer> quote = quote(lease, "tea", "jam", "bun");
        Request discount = backend.next("discount/ada");
        Request jam = backend.next("price/jam");
        for (int attempt = 0; attempt < 3; attempt++) {
            backend.next("price/tea").reply().completeExceptionally(outage);
        }
        assertSame(outage, failureOf(quote));
        discount.abortedFor();
        jam.abortedFor();
        assertEquals(List.of(), backend.untaken());
        assertTrue(lease.isActive());
    }

    @Test
    void theBudgetAbortsWhatIsInFlightAndStartsNoMore(Lease lease, ManualClock clock) throws Exception {
        Future<Integer> quote = quote(lease, "tea", "jam", "bun");
        backend.next("discount/ada").reply().complete(1);
        Request tea = backend.next("price/tea");
        Request jam = backend.next("price/jam");
        clock.advance(Budgets.QUOTE);
        assertInstanceOf(DeadlineExceededException.class, failureOf(quote));
        assertEquals(List.of(Reason.TIMED_OUT, Reason.TIMED_OUT), List.of(tea.abortedFor(), jam.abortedFor()));
        assertEquals(List.of(), backend.untaken());
    }

    @Test
    void aDeadlineThatPassesDuringARetryIsTheFailure(Lease lease, ManualClock clock) throws Exception {
        Future<Integer> quote = quote(lease, "tea");
        backend.next("discount/ada").reply().complete(1);
        backend.next("price/tea").reply().completeExceptionally(outage);
        Request second = backend.next("price/tea");
        clock.advance(Budgets.QUOTE);
        assertInstanceOf(DeadlineExceededException.class, failureOf(quote));
        assertEquals(Reason.TIMED_OUT, second.abortedFor());
    }

    @Test
    void theFallbackDoesNotTurnTheCallersEndIntoAQuote(CancellableLease lease) throws Exception {
        Future<Integer> quote = quote(lease);
        Request discount = backend.next("discount/ada");
        lease.cancel(Reason.SHUTDOWN, null);
        assertEquals(lease.ending(), Ending.find(failureOf(quote)));
        assertEquals(Reason.SHUTDOWN, discount.abortedFor());
    }

    @Test
    void aConsumerThatLeavesAbortsTheRequestsButNotItsLease(Lease lease) throws Exception {
        Future<Integer> quote = quote(lease, "tea");
        Request discount = backend.next("discount/ada");
        Request tea = backend.next("price/tea");
        quote.cancel(true);
        assertEquals(List.of(Reason.CANCELLED, Reason.CANCELLED), List.of(discount.abortedFor(), tea.abortedFor()));
        assertTrue(lease.isActive());
    }

    @Test
    void nothingIsRequestedUnderAnEndedLease(CancellableLease lease) {
        lease.cancel();
        assertInstanceOf(LeaseCancelledException.class, failureOf(quote(lease, "tea")));
        assertEquals(List.of(), backend.untaken());
    }

    private Future<Integer> quote(Lease lease, String... names) {
        List<String> items = List.of(names);
        RxQuotes rx = new RxQuotes(backend);
        return switch (stage) {
            case RX -> rx.quote(lease, "ada", items).toCompletionStage().toCompletableFuture();
            case MIXED ->
                new MixedQuotes(rx)
                        .quote(lease, "ada", items)
                        .toCompletionStage()
                        .toCompletableFuture();
            case BLOCKING ->
                LoomLeases.start(lease, own -> new BlockingQuotes(backend).quote(own, "ada", items))
                        .toCompletableFuture();
        };
    }
}
