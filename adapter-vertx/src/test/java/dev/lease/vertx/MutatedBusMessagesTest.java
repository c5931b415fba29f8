package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.eventbus.DeliveryOptions;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.ReplyException;
import io.vertx.core.json.JsonObject;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Feeds a real consumer mutations of valid requests and cancels. Each gives a value or its documented error. */
class MutatedBusMessagesTest extends BusFixture {
    private static final long SEED = 0x1ea5e;
    private static final int MESSAGES = 3000;
    private static final int LONG_INPUT = 1 << 20;
    private static final Duration CAP = Duration.ofHours(1);
    private static final String ALPHABET = "0123456789numSMH-_,.+ \t\"<>%\\zZ\u00e9\u0660\uff11";
    private static final String ID = "[A-Za-z0-9_-]{1,64}";

    private final Random random = new Random(SEED);

    @Test
    void aRequestIsServedWithinTheCapOrRefusedWithoutAnEcho() {
        EventBusLeases.consumer(
                consumerRoot,
                POLICY.withCap(CAP),
                bus,
                ADDRESS,
                (lease, message) ->
                        Future.succeededFuture(lease.remaining().orElseThrow().toNanos()));
        Map<Integer, Integer> outcomes = new TreeMap<>();
        for (int i = 0; i < MESSAGES; i++) {
            String id = random.nextBoolean() ? mutate("0123456789abcdef0123456789abcdef") : "id-" + i;
            String timeout =
                    random.nextBoolean() ? mutate(pick("5S", "250m", "99999999H", "3S, 1S", "1n", "0m")) : "5S";
            String input = "seed " + SEED + ", message " + i + ": " + id + " / " + timeout;
            DeliveryOptions options =
                    new DeliveryOptions().addHeader("Lease-Id", id).addHeader("grpc-timeout", timeout);
            Object outcome =
                    get(bus.request(ADDRESS, null, options).map(Message::body).otherwise(error -> error));
            if (outcome instanceof Long nanos) {
                assertTrue(id.matches(ID) && nanos > 0 && nanos <= CAP.toNanos(), input);
                outcomes.merge(200, 1, Integer::sum);
            } else {
                ReplyException refusal = assertInstanceOf(ReplyException.class, outcome, input);
                String text = refusal.getMessage();
                if (refusal.failureCode() == 400) {
                    assertTrue(text.contains(id.matches(ID) ? "grpc-timeout" : "lease-id"), input);
                    assertTrue(!id.matches(ID) || !timeout.equals("5S"), input);
                    assertFalse(text.length() > 500 || text.contains("<") || text.contains("\u00e9"), input);
                } else {
                    assertEquals(504, refusal.failureCode(), input);
                }
                outcomes.merge(refusal.failureCode(), 1, Integer::sum);
            }
        }
        assertEquals(Set.of(200, 400, 504), outcomes.keySet());
    }

    @Test
    void aCancelEndsOnlyTheRequestThatItNamesExactly() {
        consume(POLICY);
        String cancels = BusProtocol.cancelAddress(ADDRESS);
        String id = "0123456789abcdef";
        bus.send(ADDRESS, null, new DeliveryOptions().addHeader("lease-id", id));
        Lease lease = next(held).lease();
        for (int i = 0; i < MESSAGES; i++) {
            String text = mutate(id);
            Object[] bodies = {text, text, text, null, i, Buffer.buffer(id), JsonObject.of("id", id), new byte[] {1}};
            Object body = bodies[random.nextInt(bodies.length)];
            if (!id.equals(body)) {
                bus.publish(cancels, body, new DeliveryOptions().addHeader("lease-reason", mutate("timed-out")));
            }
        }
        on(consumerContext, () -> true);
        assertTrue(lease.isActive());
        bus.publish(cancels, id, new DeliveryOptions().addHeader("lease-reason", "timed-out?"));
        assertEnds(Reason.CANCELLED, lease);
    }

    /** The work is measured by the bytes that the consumer's thread allocates, which a busy machine does not change. */
    @Test
    void aHugeValueIsRefusedWithoutBeingCopied() {
        consume(POLICY);
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long allocated = 0;
        for (int round = 0; round < 2; round++) { // the first loads the classes
            long before = on(consumerContext, threads::getCurrentThreadAllocatedBytes);
            for (String huge :
                    List.of("1".repeat(LONG_INPUT), "1S,".repeat(LONG_INPUT), " ".repeat(LONG_INPUT) + "1S")) {
                bus.publish(BusProtocol.cancelAddress(ADDRESS), huge);
                for (String name : List.of("lease-id", "grpc-timeout")) {
                    MultiMap headers =
                            MultiMap.caseInsensitiveMultiMap().add(name, huge.startsWith(" ") ? "1" + huge : huge);
                    assertEquals(
                            400,
                            refusalOf(bus.request(ADDRESS, null, new DeliveryOptions().setHeaders(headers)))
                                    .failureCode());
                }
            }
            allocated = on(consumerContext, threads::getCurrentThreadAllocatedBytes) - before;
        }
        assertTrue(allocated < LONG_INPUT / 4, allocated + " bytes");
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private String mutate(String valid) {
        StringBuilder text = new StringBuilder(valid);
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(text.length() + 1);
            char character = ALPHABET.charAt(random.nextInt(ALPHABET.length()));
            switch (random.nextInt(5)) {
                case 0 -> text.insert(at, character);
                case 1 -> text.replace(at, at + 1, String.valueOf(character));
                case 2 -> text.delete(at, at + 1);
                case 3 -> text.setLength(at);
                default -> text.insert(at, text.substring(at).repeat(random.nextInt(12)));
            }
        }
        return text.toString().strip();
    }
}
