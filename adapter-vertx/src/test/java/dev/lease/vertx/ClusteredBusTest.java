package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import io.vertx.core.Vertx;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.MessageConsumer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The fixture's Vert.x is the consumer's node. The caller is on another. */
class ClusteredBusTest extends BusFixture {
    private final LoopbackCluster cluster = new LoopbackCluster();
    private Vertx caller;

    @Override
    Vertx createVertx() {
        caller = cluster.join(options()).exceptionHandler(reported::add);
        return cluster.join(options());
    }

    /** After the fixture's check, since Netty warns of a reply's connection that arrives while its node closes. */
    @Override
    void closeVertx() {
        super.closeVertx();
        get(caller.close());
    }

    @Test
    void theBudgetAndTheReplyCrossTheCluster() {
        get(consume(POLICY).completion());
        Future<Message<Object>> reply = call(root.withTimeout(Duration.ofSeconds(5)));
        Held work = next(held);
        assertEquals(Optional.of(Duration.ofSeconds(5)), work.lease().remaining());
        work.reply().complete(42);
        assertEquals(42, get(reply).body());
        assertEnds(Reason.CLOSED, work.lease());
    }

    @ParameterizedTest
    @EnumSource(names = {"CANCELLED", "TIMED_OUT"})
    void theCallersEndingCrossesTheCluster(Reason reason) {
        get(consume(POLICY).completion());
        CancellableLease lease = root.withCancel();
        Future<Message<Object>> reply = call(lease);
        Held work = next(held);
        lease.cancel(reason, null);
        assertEnds(reason, reply);
        assertEnds(reason, work.lease());
    }

    @Test
    void aCancelFromAnotherNodeReachesABusyWorker() {
        BlockingQueue<Lease> busy = consumeBlocking(bus, verticle(ThreadingModel.WORKER));
        call(root);
        Lease working = next(busy);
        root.cancel();
        assertEnds(Reason.CANCELLED, working);
    }

    @Test
    void theConsumersTimeoutAndShutdownReachTheCaller() {
        MessageConsumer<Object> consumer = consume(POLICY.withCap(Duration.ofSeconds(1)));
        get(consumer.completion());
        Future<Message<Object>> late = call(root);
        next(held);
        consumerClock.advance(Duration.ofSeconds(1));
        assertEquals(504, refusalOf(late).failureCode());
        Future<Message<Object>> stopped = call(root);
        next(held);
        consumer.unregister();
        assertEquals(503, refusalOf(stopped).failureCode());
    }

    private Future<Message<Object>> call(Lease lease) {
        return EventBusLeases.request(lease, POLICY, caller.eventBus(), ADDRESS, "ACME");
    }
}
