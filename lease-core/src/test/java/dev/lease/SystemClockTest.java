package dev.lease;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class SystemClockTest {
    @Test
    void l7_aDeadlineFiresNoEarlierThanItIsDue() throws Exception {
        for (int millis = 1; millis < 80; millis += 13) {
            try (CancellableLease lease = Lease.background().withTimeout(Duration.ofMillis(millis))) {
                CompletableFuture<Long> firedAt = new CompletableFuture<>();
                lease.withCancel().onEnd(ending -> firedAt.complete(System.nanoTime()));
                assertTrue(firedAt.get() - lease.deadline().orElseThrow().nanoTime() >= 0);
                assertEquals(Reason.TIMED_OUT, lease.await().reason());
            }
        }
    }
}
