package dev.lease;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.diagnostics.LeaseDiagnostics;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The samples are format version 1, as the first release wrote it. They are never edited. */
class SerializedFormTest {
    private static byte[] sample(String name) throws IOException {
        try (InputStream in = SerializedFormTest.class.getResourceAsStream("serialized-v1/" + name + ".ser")) {
            return in.readAllBytes();
        }
    }

    private static LeaseEndedException read(String name) throws Exception {
        return (LeaseEndedException) new ObjectInputStream(new ByteArrayInputStream(sample(name))).readObject();
    }

    private static String written(Throwable error) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(error);
        }
        return bytes.toString(ISO_8859_1);
    }

    @Test
    void l15_aTimeoutIsReadWhole() throws Exception {
        LeaseEndedException error = assertInstanceOf(DeadlineExceededException.class, read("deadline-exceeded"));
        assertEquals(Reason.TIMED_OUT, error.ending().reason());
        assertEquals("TIMED_OUT: lease \"checkout\" timed out (its own budget of 500 ms)", error.getMessage());
        assertEquals(error.getMessage(), error.ending().toString());
        assertEquals("shop.Checkout", error.getStackTrace()[0].getClassName());
    }

    @Test
    void l15_aCancellationIsReadWithItsReasonAndCause() throws Exception {
        LeaseEndedException error = assertInstanceOf(LeaseCancelledException.class, read("cancelled"));
        assertEquals(Reason.SHUTDOWN, Ending.find(error).orElseThrow().reason());
        assertEquals("why", error.ending().cause().orElseThrow().getMessage());
    }

    @Test
    void l15_thePlacesOfDebugModeAreReadAndAreWrittenUnderTheSameName() throws Exception {
        Object[] places = Arrays.stream(read("cancelled-in-debug-mode").getSuppressed())
                .map(Throwable::toString)
                .toArray();
        assertArrayEquals(new Object[] {"The lease was made", "The lease was ended"}, places);
        LeaseDiagnostics.setDebug(true);
        try (CancellableLease lease = Lease.background().withCancel()) {
            lease.cancel();
            assertTrue(written(lease.ending().orElseThrow().toException()).contains("sr\0\16dev.lease.Site"));
        } finally {
            LeaseDiagnostics.setDebug(false);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"deadline-exceeded", "cancelled"})
    void l15_theClassesAreDescribedAsTheReleaseDescribedThem(String name) throws Exception {
        String released = new String(sample(name), ISO_8859_1);
        String ours = released.substring(0, released.indexOf("java.lang.RuntimeException"));
        assertTrue(written(read(name)).startsWith(ours));
    }
}
