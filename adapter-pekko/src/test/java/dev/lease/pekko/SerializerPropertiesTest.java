package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.io.NotSerializableException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.apache.pekko.serialization.SerializerWithStringManifest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Feeds our parsers valid input that has been damaged at random, from a fixed seed. */
@ExtendWith(LeaseExtension.class)
class SerializerPropertiesTest {
    private static final int ROUNDS = 20_000;
    private static final List<String> MANIFESTS = List.of("L", "S", "U", "E", "F", "", "l");

    /** A bound on any one parse: room for an exception with its stack trace, and for two copies of an issuer. */
    private static final long MOST_BYTES = 64 * 1024;

    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    /** It has no remoting, so whatever address an issuer has become, nothing is sent to it. */
    @AutoClose
    static final TestSystem system = new TestSystem();

    private final Random random = new Random(20261223);

    @SuppressWarnings("ArrayRecordComponent") // forms are never compared, and their bytes never changed
    private record Form(SerializerWithStringManifest serializer, String manifest, byte[] bytes) {}

    private static List<Form> validForms() throws IOException {
        RemoteLeaseSerializer leases = new RemoteLeaseSerializer();
        EndingSerializer endings = new EndingSerializer(system.classicSystem());
        List<Form> forms = new ArrayList<>();
        for (String manifest : List.of("L", "S", "U", "E")) {
            forms.add(new Form(leases, manifest, Samples.bytes("binary", manifest)));
        }
        forms.add(new Form(leases, "L", Samples.bytes("ended", "L")));
        forms.add(new Form(endings, "F", endings.toBinary(new RemoteEndingException("TIMED_OUT"))));
        return forms;
    }

    private byte[] mutated(byte[] valid) {
        byte[] bytes = valid.clone();
        for (int edits = 1 + random.nextInt(3); edits > 0 && bytes.length > 0; edits--) {
            int at = random.nextInt(bytes.length);
            int end = Math.min(bytes.length, at + 1 + random.nextInt(8));
            switch (random.nextInt(7)) {
                case 0 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
                case 1 -> bytes[at] = (byte) random.nextInt();
                case 2 -> Arrays.fill(bytes, at, end, new byte[] {0, -1, 127, -128}[random.nextInt(4)]);
                case 3 -> bytes = Arrays.copyOf(bytes, at);
                case 4 -> bytes = repeating(bytes, at, end, 0);
                case 5 -> bytes = repeating(bytes, at, end, 2);
                default -> bytes = repeating(bytes, at, end, random.nextInt(300));
            }
        }
        return bytes;
    }

    private static byte[] repeating(byte[] bytes, int from, int to, int times) {
        ByteBuffer result = ByteBuffer.allocate(bytes.length + (to - from) * (times - 1));
        result.put(bytes, 0, from);
        for (int i = 0; i < times; i++) {
            result.put(bytes, from, to - from);
        }
        return result.put(bytes, to, bytes.length - to).array();
    }

    /** Returns the value, or null for the documented error. */
    private static Object parse(Form form, byte[] bytes, String manifest) {
        try {
            return form.serializer().fromBinary(bytes, manifest);
        } catch (NotSerializableException refusal) {
            assertTrue(refusal.getMessage().matches("[ -~]{1,100}"), refusal.getMessage());
            return null;
        }
    }

    /** Allocation is the measure of effort: unlike time, it does not depend on what else the machine is doing. */
    private static Object parseCheaply(Form form, byte[] bytes, String manifest) {
        long least = Long.MAX_VALUE;
        for (int attempt = 0; attempt < 2; attempt++) { // the first may have loaded classes
            long before = THREADS.getCurrentThreadAllocatedBytes();
            Object value = parse(form, bytes, manifest);
            least = Math.min(least, THREADS.getCurrentThreadAllocatedBytes() - before);
            if (least <= MOST_BYTES) {
                return value;
            }
        }
        throw new AssertionError(least + " bytes were allocated for " + bytes.length + " as " + manifest);
    }

    @Test
    void damagedInputGivesAUsableValueOrTheDocumentedError(Lease parent) throws Exception {
        List<Form> forms = validForms();
        int[] read = new int[forms.size()];
        for (int i = 0; i < ROUNDS; i++) {
            Form form = forms.get(i % forms.size());
            byte[] bytes = mutated(form.bytes());
            String manifest =
                    random.nextInt(10) == 0 ? MANIFESTS.get(random.nextInt(MANIFESTS.size())) : form.manifest();

            Object value = assertDoesNotThrow(
                    () -> parseCheaply(form, bytes, manifest),
                    () -> manifest + " " + HexFormat.of().formatHex(bytes));

            if (value != null) {
                read[i % forms.size()]++;
                assertUsable(form, bytes, value, parent);
            }
        }
        for (int count : read) {
            assertTrue(count > 20 && count < ROUNDS / forms.size() - 20, Arrays.toString(read));
        }
    }

    private static void assertUsable(Form form, byte[] bytes, Object value, Lease parent) throws IOException {
        SerializerWithStringManifest serializer = form.serializer();
        Object again = serializer.fromBinary(serializer.toBinary(value), serializer.manifest(value));
        if (value instanceof RemoteLease remote) {
            long offered = ByteBuffer.wrap(bytes).getLong(9);
            assertTrue(remote.getRemainingNanos() <= Math.max(1, offered), remote + " from " + offered);
            assertEquals(remote.getIssuer(), ((RemoteLease) again).getIssuer());
            assertEquals(remote.getId(), ((RemoteLease) again).getId());
            remote.toLease(parent, system).close();
        } else if (value instanceof LeaseEndedException ended) {
            assertEquals(
                    ended.ending().reason(),
                    ((LeaseEndedException) again).ending().reason());
        } else {
            assertEquals(value, again);
        }
    }

    @Test
    void aHugeMessageCostsNoMoreThanASmallOne() throws Exception {
        for (Form form : validForms()) {
            byte[] huge = Arrays.copyOf(form.bytes(), 8 << 20);
            Arrays.fill(huge, form.bytes().length, huge.length, (byte) '1');

            Object value = parseCheaply(form, huge, form.manifest());

            assertTrue(value == null || value instanceof RelaySignal, form.manifest());
        }
    }
}
