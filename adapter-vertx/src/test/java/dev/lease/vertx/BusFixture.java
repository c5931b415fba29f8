package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.MessageConsumer;
import io.vertx.core.eventbus.ReplyException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A consumer whose leases are unrelated to the caller's, as they would be in another process. */
abstract class BusFixture extends VertxFixture {
    static final String ADDRESS = "quotes";

    record Held(Lease lease, Message<Object> message, Promise<Object> reply) {}

    final BlockingQueue<Held> held = new LinkedBlockingQueue<>();
    final ManualClock consumerClock = new ManualClock(-123_456_789);
    final CancellableLease consumerRoot = Lease.background(consumerClock).withCancel();

    EventBus bus;
    Context consumerContext;
    MessageConsumer<Object> blockingConsumer;

    @BeforeEach
    final void findBus() {
        bus = vertx.eventBus();
        consumerContext = eventLoop();
    }

    @AfterEach
    final void unregisterConsumers() {
        consumerRoot.close();
    }

    MessageConsumer<Object> consume(DeadlinePolicy policy) {
        return on(
                consumerContext,
                () -> EventBusLeases.consumer(consumerRoot, policy, bus, ADDRESS, (lease, message) -> {
                    Promise<Object> reply = Promise.promise();
                    held.add(new Held(lease, message, reply));
                    return reply.future();
                }));
    }

    /** The handler keeps its thread until its lease ends, unless the body is "quick". */
    BlockingQueue<Lease> consumeBlocking(EventBus consumersBus, Context context) {
        BlockingQueue<Lease> busy = new LinkedBlockingQueue<>();
        blockingConsumer = on(
                context,
                () -> EventBusLeases.consumer(consumerRoot, POLICY, consumersBus, ADDRESS, (lease, message) -> {
                    if (!"quick".equals(message.body())) {
                        busy.add(lease);
                        until("the busy consumer's lease ends", () -> !lease.isActive());
                    }
                    return Future.succeededFuture("done");
                }));
        get(blockingConsumer.completion());
        return busy;
    }

    BlockingQueue<Message<Object>> plainConsumer(String address) {
        BlockingQueue<Message<Object>> messages = new LinkedBlockingQueue<>();
        on(consumerContext, () -> bus.consumer(address, messages::add));
        return messages;
    }

    Future<Message<Object>> request(Lease lease) {
        return EventBusLeases.request(lease, POLICY, bus, ADDRESS, "ACME");
    }

    static ReplyException refusalOf(Future<?> reply) {
        return assertInstanceOf(ReplyException.class, failureOf(reply));
    }
}
