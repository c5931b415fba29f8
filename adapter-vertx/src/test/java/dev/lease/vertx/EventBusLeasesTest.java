package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import io.vertx.core.eventbus.DeliveryOptions;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.MessageConsumer;
import io.vertx.core.eventbus.ReplyException;
import io.vertx.core.eventbus.ReplyFailure;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EventBusLeasesTest extends BusFixture {
    private static final String CANCELS = BusProtocol.cancelAddress(ADDRESS);

    private volatile boolean probing;

    @Test
    void theConsumerGetsTheTimeRemainingAndItsValueIsTheReply() {
        consume(POLICY);
        Lease lease = root.withTimeout(Duration.ofSeconds(5));
        clock.advance(Duration.ofSeconds(2));
        Future<Message<Object>> reply = request(lease);
        Held work = next(held);
        assertEquals(Optional.of(Duration.ofSeconds(3)), work.lease().remaining());
        work.reply().complete(42);
        assertEquals(42, get(reply).body());
        assertEnds(Reason.CLOSED, work.lease());
    }

    @Test
    void aCancelReachesOnlyTheRequestItIsForAmongSeveralConsumers() {
        consume(POLICY);
        consume(POLICY);
        CancellableLease impatient = root.withCancel();
        Future<Message<Object>> abandoned = request(impatient);
        Held first = next(held);
        Future<Message<Object>> wanted = request(root);
        Held second = next(held);
        impatient.cancel();
        assertEnds(Reason.CANCELLED, abandoned);
        assertEnds(Reason.CANCELLED, first.lease());
        second.reply().complete("ok");
        assertEquals("ok", get(wanted).body());
    }

    @Test
    void aCancelThatOvertakesItsRequestKeepsTheHandlerFromStarting() {
        MessageConsumer<Object> consumer = consume(POLICY).pause();
        CancellableLease impatient = root.withCancel();
        request(impatient);
        impatient.cancel();
        on(consumerContext, consumer::resume);
        bus.send(ADDRESS, "following");
        assertEquals("following", next(held).message().body());
    }

    @Test
    void onlyTheLatestUnmatchedCancelsAreRemembered() {
        CancelTable table = new CancelTable();
        for (int id = 0; id <= CancelTable.REMEMBERED; id++) {
            table.cancel(String.valueOf(id), Reason.CANCELLED);
        }
        try (CancellableLease oldest = root.withCancel();
                CancellableLease remembered = root.withCancel()) {
            table.track("0", oldest);
            table.track("1", remembered);
            assertTrue(oldest.isActive());
            assertFalse(remembered.isActive());
        }
    }

    @Test
    void theCallersOptionsAreCopiedAndAForwardedBudgetIsReplaced() {
        BlockingQueue<Message<Object>> messages = plainConsumer(ADDRESS);
        DeliveryOptions options =
                new DeliveryOptions().addHeader("Grpc-Timeout", "1H").addHeader("tenant", "north");
        Future<Message<Object>> reply =
                EventBusLeases.request(root.withTimeout(Duration.ofSeconds(1)), POLICY, bus, ADDRESS, null, options);
        Message<Object> message = next(messages);
        assertEquals(List.of("1000000u"), message.headers().getAll("grpc-timeout"));
        assertEquals("north", message.headers().get("tenant"));
        assertEquals(2, options.getHeaders().size());
        assertEquals("1H", options.getHeaders().get("grpc-timeout"));
        message.reply("from a plain consumer");
        assertEquals("from a plain consumer", get(reply).body());
    }

    @Test
    void aLongDeadlineReplacesTheBussThirtySeconds() {
        Lease hour = Lease.background().withTimeout(Duration.ofHours(1));
        assertTrue(BusRequest.sendTimeout(hour, DeliveryOptions.DEFAULT_TIMEOUT) > 3_500_000);
        assertTrue(BusRequest.sendTimeout(hour, Long.MAX_VALUE) <= 3_600_000);
        assertEquals(500, BusRequest.sendTimeout(hour, 500));
        assertEquals(30_000, BusRequest.sendTimeout(Lease.background(), DeliveryOptions.DEFAULT_TIMEOUT));
    }

    @Test
    void aRealDeadlineFailsAsTheLeasesAndNotAsTheBussTimeout() {
        plainConsumer(ADDRESS);
        for (int i = 0; i < 20; i++) {
            assertEnds(Reason.TIMED_OUT, request(Lease.background().withTimeout(Duration.ofMillis(2))));
        }
    }

    @Test
    void theBussOwnTimeoutAlsoStopsTheConsumer() {
        BlockingQueue<Message<Object>> cancels = plainConsumer(CANCELS);
        BlockingQueue<Message<Object>> requests = plainConsumer(ADDRESS);
        Future<?> reply =
                EventBusLeases.request(root, POLICY, bus, ADDRESS, "ACME", new DeliveryOptions().setSendTimeout(20));
        assertEquals(ReplyFailure.TIMEOUT, refusalOf(reply).failureType());
        assertEquals(next(requests).headers().get("lease-id"), next(cancels).body());
    }

    @Test
    void aRequestThatWasAnsweredSendsNoCancel() {
        BlockingQueue<Message<Object>> cancels = plainConsumer(CANCELS);
        bus.consumer(ADDRESS, message -> message.reply("ok"));
        get(request(root));
        root.cancel();
        bus.publish(CANCELS, "marker");
        assertEquals("marker", next(cancels).body());
    }

    @Test
    void aLateReplyIsDiscarded() {
        BlockingQueue<Message<Object>> messages = plainConsumer(ADDRESS);
        CompletableFuture<Message<Object>> discarded = new CompletableFuture<>();
        EventBusLeases.request(root, POLICY, bus, ADDRESS, "ACME", new DeliveryOptions(), discarded::complete);
        root.cancel();
        next(messages).reply("late");
        assertEquals("late", get(discarded).body());
    }

    @Test
    void theLeaseFailsARequestThatVertxAbandonedOnClose() {
        plainConsumer(ADDRESS);
        Future<?> reply = request(root.withTimeout(Duration.ofSeconds(1)));
        get(vertx.close());
        assertFalse(reply.isComplete());
        clock.advance(Duration.ofSeconds(1));
        assertEnds(Reason.TIMED_OUT, reply);
    }

    @Test
    void aBodyWithoutACodecFailsTheRequestOrTheReply() {
        consume(POLICY);
        assertInstanceOf(
                IllegalArgumentException.class,
                failureOf(EventBusLeases.request(root, POLICY, bus, ADDRESS, new Object())));
        Future<?> reply = request(root);
        next(held).reply().complete(new Object());
        assertTrue(refusalOf(reply).getMessage().contains("codec"));
    }

    @Test
    void aReplyExceptionReachesTheCallerAsItIs() {
        consume(POLICY);
        Future<?> reply = request(root);
        next(held).reply().fail(new ReplyException(ReplyFailure.RECIPIENT_FAILURE, 404, "no such symbol"));
        assertEquals(404, refusalOf(reply).failureCode());
    }

    @Test
    void theFailureOfAMessageThatWantsNoReplyIsReported() {
        consume(POLICY);
        bus.send(ADDRESS, "ACME");
        IOException error = new IOException("disk full");
        next(held).reply().fail(error);
        assertSame(error, next(reported));
    }

    @ParameterizedTest
    @CsvSource({"grpc-timeout,<script>,400", "lease-id,<script>,400", "grpc-timeout,0m,504"})
    void aMalformedOrSpentHeaderIsRefusedWithoutRunningTheHandler(String name, String value, int code) {
        consume(POLICY);
        ReplyException refusal = refusalOf(bus.request(ADDRESS, "ACME", new DeliveryOptions().addHeader(name, value)));
        assertEquals(code, refusal.failureCode());
        assertEquals(code == 400, refusal.getMessage().contains(name));
        assertFalse(refusal.getMessage().contains("script"));
        assertEquals(0, held.size());
    }

    @Test
    void undeployingTheConsumerEndsItsWorkAsShutdownAndLeavesNothing() {
        consume(POLICY);
        Future<?> reply = request(root);
        Lease lease = next(held).lease();
        get(vertx.undeploy(consumerContext.deploymentID()));
        assertEnds(Reason.SHUTDOWN, lease);
        assertEquals(503, refusalOf(reply).failureCode());
        until("no listener is left", () -> LeaseTree.of(consumerRoot).listeners() == 0);
    }

    @Test
    void unregisteringAlsoRemovesTheConsumerOfCancels() {
        get(consume(POLICY).unregister());
        awaitNoConsumerOfCancels();
    }

    @Test
    void theParentsEndUnregistersTheConsumer() {
        MessageConsumer<Object> consumer = consume(POLICY);
        consumerRoot.cancel();
        assertFalse(consumer.isRegistered());
        assertFalse(consume(POLICY).isRegistered());
        assertEquals(ReplyFailure.NO_HANDLERS, refusalOf(request(root)).failureType());
    }

    @ParameterizedTest
    @EnumSource(names = {"EVENT_LOOP", "WORKER"})
    void aCancelReachesAConsumerWhoseThreadIsBusyAndKeepsQueuedWorkFromStarting(ThreadingModel model) {
        BlockingQueue<Lease> busy = consumeBlocking(bus, verticle(model));
        CancellableLease first = root.withCancel();
        CancellableLease second = root.withCancel();
        request(first);
        Lease working = next(busy);
        request(second);
        second.cancel();
        first.cancel();
        assertEnds(Reason.CANCELLED, working);
        assertEquals("done", get(bus.request(ADDRESS, "quick")).body());
        assertEquals(0, busy.size());
    }

    @Test
    void aBusyWorkerHearsOfAPublishedCancelAndOfBeingUnregistered() {
        BlockingQueue<Lease> busy = consumeBlocking(bus, verticle(ThreadingModel.WORKER));
        bus.send(ADDRESS, "ACME", new DeliveryOptions().addHeader("lease-id", "7"));
        Lease cancelled = next(busy);
        bus.publish(CANCELS, "7");
        assertEnds(Reason.CANCELLED, cancelled);
        bus.send(ADDRESS, "ACME");
        Lease stopped = next(busy);
        blockingConsumer.unregister();
        assertEnds(Reason.SHUTDOWN, stopped);
    }

    @Test
    void undeployingAWorkersConsumerRemovesItsConsumerOfCancels() {
        consumerContext = verticle(ThreadingModel.WORKER);
        consume(POLICY);
        get(vertx.undeploy(consumerContext.deploymentID()));
        until("the consumer's lease has ended", () -> LeaseTree.of(consumerRoot).listeners() == 0);
        awaitNoConsumerOfCancels();
    }

    @Test
    void aRequestWithoutADeadlineFailsWhenVertxCloses() {
        plainConsumer(ADDRESS);
        Future<?> reply = request(root);
        get(vertx.close());
        assertEquals("Vert.x closed", failureOf(reply).getMessage());
    }

    @Test
    void anEndingInsideTheConsumerIsToldWithoutItsName() {
        consume(POLICY);
        Future<?> reply = request(root);
        Held work = next(held);
        work.reply()
                .fail(work.lease()
                        .withTimeout("secret", Duration.ZERO)
                        .ending()
                        .orElseThrow()
                        .toException());
        assertEquals(504, refusalOf(reply).failureCode());
        assertEquals("Gateway Timeout", refusalOf(reply).getMessage());
    }

    /** Vert.x warns of a probe that is on its way when the consumer goes. */
    @Override
    boolean isLoggedWithoutALeaseToo(LogRecord entry) {
        String message = String.valueOf(entry.getMessage());
        return (probing && message.startsWith("Discarding message") && message.contains(CANCELS))
                || super.isLoggedWithoutALeaseToo(entry);
    }

    /** While it is still there, it takes the request and gives no reply. */
    private void awaitNoConsumerOfCancels() {
        probing = true;
        DeliveryOptions brief = new DeliveryOptions().setSendTimeout(10);
        until(
                "the consumer of cancels is gone",
                () -> refusalOf(bus.request(CANCELS, "id", brief)).failureType() == ReplyFailure.NO_HANDLERS);
    }
}
