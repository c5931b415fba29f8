package dev.lease.pekko;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.io.NotSerializableException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.apache.pekko.serialization.Serialization;
import org.apache.pekko.serialization.SerializationExtension;
import org.apache.pekko.serialization.SerializerWithStringManifest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(LeaseExtension.class)
class WireFormTest {
    private static final Duration SAMPLE_BUDGET = Duration.ofSeconds(5_000);
    private static final String SAMPLE_RELAY = "://shop@127.0.0.1:7355/system/lease-relay#-42";

    @AutoClose
    static final TestSystem system =
            new TestSystem("pekko.actor.serialization-bindings { \"dev.lease.pekko.Order\" = jackson-json }");

    private final Serialization serialization = SerializationExtension.get(system);
    private final SerializerWithStringManifest binary = serializerFor(RemoteLease.class);
    private final SerializerWithStringManifest json = serializerFor(Order.class);

    private SerializerWithStringManifest serializerFor(Class<?> type) {
        return (SerializerWithStringManifest) assertDoesNotThrow(() -> serialization.serializerFor(type));
    }

    private static Object roundTrip(SerializerWithStringManifest serializer, Object message) throws Exception {
        return serializer.fromBinary(serializer.toBinary(message), serializer.manifest(message));
    }

    private RemoteLease readJson(String text) throws Exception {
        return ((Order) json.fromBinary(text.getBytes(UTF_8), Order.class.getName())).lease;
    }

    private static byte[] binarySample(String manifest) throws IOException {
        return Samples.bytes("binary", manifest);
    }

    private static String jsonSample() throws IOException {
        return Samples.text("nested.json");
    }

    private static void assertIsTheSample(RemoteLease read) {
        assertEquals(7, read.getId());
        assertTrue(read.getIssuer().endsWith(SAMPLE_RELAY), read.getIssuer());
        assertJustUnder(SAMPLE_BUDGET, read);
    }

    private static void assertJustUnder(Duration budget, RemoteLease read) {
        Duration spent = budget.minusNanos(read.getRemainingNanos());
        assertTrue(!spent.isNegative() && spent.toMinutes() < 2, "spent " + spent);
    }

    @Test
    void theBinarySamplesOfVersionOneAreRead() throws Exception {
        assertEquals(1279607123, binary.identifier());
        assertIsTheSample((RemoteLease) binary.fromBinary(binarySample("L"), "L"));
        Map<String, RelaySignal> signals = Map.of(
                "S", new RelaySignal.Subscribe(7),
                "U", new RelaySignal.Unsubscribe(7),
                "E", new RelaySignal.Ended(7, Reason.TIMED_OUT));
        for (Map.Entry<String, RelaySignal> signal : signals.entrySet()) {
            byte[] sample = binarySample(signal.getKey());
            assertEquals(signal.getValue(), binary.fromBinary(sample, signal.getKey()));
            assertEquals(signal.getKey(), binary.manifest(signal.getValue()));
            assertArrayEquals(sample, binary.toBinary(signal.getValue()));
        }
    }

    @Test
    void theJsonSampleOfVersionOneIsRead() throws Exception {
        assertIsTheSample(readJson(jsonSample()));
    }

    @Test
    void theTimeIsReadAtSerializationAndIsNeverZero(Lease lease, ManualClock clock) throws Exception {
        RemoteLease remote = RemoteLease.deadlineOf(lease.withTimeout(Duration.ofSeconds(5)));

        clock.advance(Duration.ofSeconds(2));
        ObjectMapper reader = new ObjectMapper();
        assertEquals(
                reader.readTree(
                        "{\"item\":\"tea\",\"lease\":{\"version\":1,\"remainingNanos\":3000000000,\"issuer\":\"\",\"id\":0}}"),
                reader.readTree(json.toBinary(new Order("tea", remote))));
        clock.advance(Duration.ofSeconds(9));
        assertEquals(1, ByteBuffer.wrap(binary.toBinary(remote)).getLong(9));
    }

    @Test
    void anEndedLeaseIsNotSent(CancellableLease lease) {
        lease.cancel();

        assertThrows(LeaseEndedException.class, () -> RemoteLease.of(lease, system));
        assertThrows(LeaseEndedException.class, () -> RemoteLease.deadlineOf(lease));
    }

    @ParameterizedTest
    @CsvSource({
        "CANCELLED, -101",
        "TIMED_OUT, -102",
        "CLOSED, -103",
        "SIBLING_FAILED, -104",
        "SHUTDOWN, -105",
        "RESOURCE_EXHAUSTED, -106"
    })
    void aLeaseThatEndsBeforeItIsSerializedArrivesEnded(Reason reason, long id, CancellableLease lease)
            throws Exception {
        RemoteLease waiting = RemoteLease.of(lease, system);
        assertTrue(waiting.snapshot().isActive());

        lease.cancel(reason, null);

        RemoteLease alone = (RemoteLease) roundTrip(binary, waiting);
        RemoteLease nested = ((Order) roundTrip(json, new Order("tea", waiting))).lease;
        RemoteLease forwarded = (RemoteLease) roundTrip(binary, nested);
        RemoteLease byHand = new RemoteLease(
                waiting.getVersion(), waiting.getRemainingNanos(), waiting.getIssuer(), waiting.getId());
        for (RemoteLease arrived : List.of(waiting, alone, nested, forwarded, byHand)) {
            assertEquals(List.of(1L, id), List.of(arrived.getRemainingNanos(), arrived.getId()));
            assertEquals(Optional.of(reason), reasonOnArrival(arrived));
            assertEquals(Optional.of(reason), arrived.snapshot().ending().map(Ending::reason));
        }
    }

    private static Optional<Reason> reasonOnArrival(RemoteLease arrived) {
        try (CancellableLease lease = arrived.toLease(Lease.background(), system)) {
            return lease.ending().map(Ending::reason);
        }
    }

    @Test
    void aDeadlineAloneOutlivesItsSendersCloseButNotACancel(Lease root) throws Exception {
        CancellableLease closed = root.withTimeout(SAMPLE_BUDGET);
        CancellableLease cancelled = root.withTimeout(SAMPLE_BUDGET);
        RemoteLease handedOver = RemoteLease.deadlineOf(closed);
        RemoteLease abandoned = RemoteLease.deadlineOf(cancelled);

        closed.close();
        cancelled.cancel();

        assertEquals(Optional.empty(), reasonOnArrival((RemoteLease) roundTrip(binary, handedOver)));
        assertEquals(Optional.of(Reason.CANCELLED), reasonOnArrival((RemoteLease) roundTrip(binary, abandoned)));
    }

    @Test
    void theSamplesOfAnEndedLeaseAreWhatWeWriteAndRead() throws Exception {
        byte[] sample = Samples.bytes("ended", "L");
        RemoteLease read = (RemoteLease) binary.fromBinary(sample, "L");

        assertEquals(Optional.of(Reason.SIBLING_FAILED), reasonOnArrival(read));
        assertEquals(Optional.of(Reason.SIBLING_FAILED), reasonOnArrival(readJson(Samples.text("nested-ended.json"))));
        assertArrayEquals(sample, binary.toBinary(read));
    }

    @Test
    void aReaderThatKnowsNothingOfEndedIdsFindsTheBudgetSpent() throws Exception {
        byte[] sample = Samples.bytes("ended", "L");
        ByteBuffer.wrap(sample).putLong(1, 7);
        RemoteLease read = (RemoteLease) binary.fromBinary(sample, "L");

        assertTrue(Lease.background().sleep(Duration.ofNanos(1)));

        assertEquals(Optional.of(Reason.TIMED_OUT), reasonOnArrival(read));
        assertEquals(Optional.of(Reason.TIMED_OUT), read.snapshot().ending().map(Ending::reason));
        assertEquals(Optional.of(Reason.CANCELLED), reasonOnArrival(new RemoteLease(1, 1, "", -199)));
    }

    @Test
    void aLeaseItselfHasNoSerializer(Lease lease) {
        assertThrows(NotSerializableException.class, () -> serialization.serializerFor(lease.getClass()));
    }

    @Test
    void timeAfterArrivalCountsAgainstTheBudget(Lease parent) throws Exception {
        RemoteLease arrived = new RemoteLease(1, Duration.ofMillis(5).toNanos(), "", 0);

        assertTrue(Lease.background().sleep(Duration.ofMillis(5)));

        assertEquals(
                Optional.of(Reason.TIMED_OUT),
                arrived.toLease(parent, system).ending().map(Ending::reason));
    }

    @Test
    void noRoundTripLengthensABudgetWhateverTheClocksOrigin() throws Exception {
        Random random = new Random(2026);
        int cborId = system.typed.settings().config().getInt("pekko.actor.serialization-identifiers.jackson-cbor");
        var cbor = (SerializerWithStringManifest)
                serialization.serializerByIdentity().apply(cborId);
        for (int i = 0; i < 300; i++) {
            Duration budget = Duration.ofNanos(1 + (random.nextLong() >>> (2 + random.nextInt(62))));
            RemoteLease sent = RemoteLease.deadlineOf(
                    Lease.background(new ManualClock(random.nextLong())).withTimeout(budget));

            assertJustUnder(budget, (RemoteLease) roundTrip(binary, sent));
            assertJustUnder(budget, ((Order) roundTrip(json, new Order("tea", sent))).lease);
            assertJustUnder(budget, ((Order) roundTrip(cbor, new Order("tea", sent))).lease);
        }
    }

    @Test
    void noDeadlineStaysNoDeadlineAndAHugeOneSaturates(Lease parent) throws Exception {
        try (CancellableLease endless =
                        ((RemoteLease) roundTrip(binary, RemoteLease.deadlineOf(parent))).toLease(parent, system);
                CancellableLease huge = new RemoteLease(1, Long.MAX_VALUE, "", 0).toLease(parent, system)) {
            assertEquals(Optional.empty(), endless.deadline());
            assertTrue(huge.remaining().orElseThrow().toDays() > 36_500);
        }
    }

    @Test
    void damagedBytesGiveAValueOrTheDocumentedErrorAndNothingElse(Lease parent) throws Exception {
        Random random = new Random(2026);
        int read = 0;
        int refused = 0;
        for (int i = 0; i < 2_000; i++) {
            String manifest = List.of("L", "S", "U", "E").get(i % 4);
            byte[] bytes = binarySample(manifest);
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
            int length = random.nextBoolean() ? bytes.length : random.nextInt(bytes.length);
            try {
                // This system has no remoting, so whatever address the issuer has become, nothing is sent to it.
                if (binary.fromBinary(Arrays.copyOf(bytes, length), manifest) instanceof RemoteLease remote) {
                    remote.toLease(parent, system).close();
                }
                read++;
            } catch (NotSerializableException expected) {
                refused++;
            }
        }
        assertTrue(read > 100 && refused > 100, read + " read, " + refused + " refused");
    }

    @Test
    void aLaterVersionIsRefusedButALaterReasonIsStillAnEnd() throws Exception {
        byte[] later = binarySample("L");
        later[0] = 2;
        byte[] laterReason = binarySample("E");
        laterReason[laterReason.length - 1] = 'X';

        assertEquals(
                "cannot read version 2 of a remote lease, only version 1",
                assertThrows(NotSerializableException.class, () -> binary.fromBinary(later, "L"))
                        .getMessage());
        assertEquals(new RelaySignal.Ended(7, Reason.CANCELLED), binary.fromBinary(laterReason, "E"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "version":1        | "version":2  | cannot read version 2
            5000000000000      | -2           | remainingNanos is below -1
            system/lease-relay | user/billing | issuer is not the path of a lease relay
            """)
    void badJsonIsRefusedWithItsCause(String good, String bad, String cause) throws Exception {
        String text = jsonSample().replace(good, bad);

        String message = assertThrows(IOException.class, () -> readJson(text)).getMessage();

        assertTrue(message.contains(cause), message);
    }

    @Test
    void anOverlongIssuerIsRefused() {
        assertEquals(
                "issuer is longer than 1024 characters",
                assertThrows(IllegalArgumentException.class, () -> new RemoteLease(1, 1, "x".repeat(1025), 0))
                        .getMessage());
    }
}
