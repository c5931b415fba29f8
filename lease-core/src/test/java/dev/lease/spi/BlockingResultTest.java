package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Threads;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class BlockingResultTest {
    private final AtomicInteger stops = new AtomicInteger();

    private BlockingResult<String> started(Lease lease) {
        BlockingResult<String> result = new BlockingResult<>(lease);
        assertTrue(result.start());
        result.onStop(stops::incrementAndGet);
        return result;
    }

    @Test
    void givesTheFirstOutcome(Lease root) throws Exception {
        BlockingResult<String> result = started(root);
        Threads.Running<String> waiter = Threads.start(result::await).parked();
        assertTrue(result.succeed("first"));
        assertFalse(result.succeed("second") || result.fail(new IOException()));
        assertEquals("first", waiter.result());
        assertEquals(Reason.CLOSED, result.lease().ending().orElseThrow().reason());
        assertEquals(0, stops.get());
    }

    @Test
    void wrapsOnlyACheckedFailure(Lease root) {
        for (Throwable failure : List.of(new IllegalStateException(), new LinkageError(), new IOException())) {
            BlockingResult<String> result = started(root);
            assertTrue(result.fail(failure));
            Throwable thrown = assertThrows(Throwable.class, result::await);
            assertSame(failure, failure instanceof IOException ? ((CompletionException) thrown).getCause() : thrown);
        }
    }

    @Test
    void aClosedParentIsAnEndingAndNotAResult(CancellableLease root) {
        BlockingResult<String> result = started(root);
        root.close();
        assertFalse(result.succeed("late"));
        assertTrue(
                assertThrows(LeaseEndedException.class, result::await).ending().originatedAt(root));
        assertEquals(1, stops.get());
        assertFalse(new BlockingResult<String>(root).start());
    }

    @Test
    void anInterruptStopsTheWorkAndSparesTheCallersLease(Lease root) {
        BlockingResult<String> result = started(root);
        Thread.currentThread().interrupt();
        assertFalse(new BlockingResult<String>(root).start());
        assertThrows(InterruptedException.class, result::await);
        assertFalse(Thread.interrupted());
        assertEquals(Reason.CANCELLED, result.lease().ending().orElseThrow().reason());
        assertEquals(1, stops.get());
        assertTrue(root.isActive());
    }

    @Test
    void aResultThatBeatTheInterruptIsKeptAndSoIsTheInterrupt(Lease root) throws Exception {
        BlockingResult<String> result = started(root);
        result.succeed("kept");
        Thread.currentThread().interrupt();
        assertEquals("kept", result.await());
        assertTrue(Thread.interrupted());
    }
}
