package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.eventbus.DeliveryOptions;
import io.vertx.core.eventbus.Message;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds both sides to a sample of the first wire form. The sample must never be edited: peers still speak it. */
class EventBusWireFormTest extends BusFixture {
    private static final Duration BUDGET = Duration.ofMillis(1500);

    private JsonObject sample;

    @BeforeEach
    void readSample() throws IOException {
        try (InputStream json = getClass().getResourceAsStream("event-bus-v1.json")) {
            sample = new JsonObject(Buffer.buffer(json.readAllBytes()));
        }
    }

    @ParameterizedTest
    @CsvSource({"cancel,CANCELLED,stopped", "timeout,TIMED_OUT,timedOut"})
    void aConsumerReadsTheSample(String cancel, Reason reason, String code) {
        consume(POLICY);
        Future<?> reply = sendSampleRequest();
        Lease lease = next(held).lease();
        assertEquals(Optional.of(BUDGET), lease.remaining());
        JsonObject message = sample.getJsonObject(cancel);
        bus.publish(message.getString("address"), message.getValue("body"), new DeliveryOptions(message));
        assertEnds(reason, lease);
        assertCode(code, reply);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cancel", "timeout"})
    void aCallerWritesTheSample(String cancel) {
        JsonObject expectedRequest = sample.getJsonObject("request");
        JsonObject expectedCancel = sample.getJsonObject(cancel);
        BlockingQueue<Message<Object>> requests = plainConsumer(expectedRequest.getString("address"));
        BlockingQueue<Message<Object>> cancels = plainConsumer(expectedCancel.getString("address"));
        CancellableLease lease = root.withTimeout(BUDGET);
        request(lease);
        Message<Object> request = next(requests);
        String id = request.headers().get("lease-id");
        assertTrue(id.matches("[0-9a-f]{32}"), id);
        if (cancel.equals("timeout")) {
            clock.advance(BUDGET);
        }
        lease.cancel();
        assertEquals(expectedRequest, describe(request, id));
        assertEquals(expectedCancel, describe(next(cancels), id));
    }

    @Test
    void theOtherFailureCodesAreTheSamples() {
        consume(POLICY);
        assertCode("malformed", bus.request(ADDRESS, "", new DeliveryOptions().addHeader("lease-id", "x".repeat(65))));
        Future<?> reply = sendSampleRequest();
        next(held).reply().fail("bug");
        assertCode("failed", reply);
    }

    @Test
    void whatALaterReleaseMightAddIsIgnored() {
        consume(POLICY);
        sendSampleRequest();
        Lease lease = next(held).lease();
        JsonObject cancel = sample.getJsonObject("cancel");
        bus.publish(cancel.getString("address"), new JsonObject().put("id", cancel.getValue("body")));
        bus.publish(cancel.getString("address"), null);
        assertTrue(on(consumerContext, lease::isActive));
        bus.publish(
                cancel.getString("address"),
                cancel.getValue("body"),
                new DeliveryOptions().addHeader("lease-reason", "bored").addHeader("lease-extra", "1"));
        assertEnds(Reason.CANCELLED, lease);
    }

    private Future<?> sendSampleRequest() {
        JsonObject request = sample.getJsonObject("request");
        return bus.request(request.getString("address"), request.getValue("body"), new DeliveryOptions(request));
    }

    private void assertCode(String name, Future<?> reply) {
        assertEquals(
                sample.getJsonObject("failureCodes").getInteger(name),
                refusalOf(reply).failureCode());
    }

    /** The message as the sample would show it, with the sample's id in place of its own. */
    private JsonObject describe(Message<Object> message, String id) {
        JsonObject headers = new JsonObject();
        message.headers().forEach(header -> headers.put(header.getKey(), header.getValue()));
        JsonObject described = JsonObject.of("address", message.address(), "headers", headers, "body", message.body());
        return new JsonObject(
                described.encode().replace(id, sample.getJsonObject("cancel").getString("body")));
    }
}
