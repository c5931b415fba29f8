package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SuppressionsTest {
    @Test
    void contextIsSuppressedButIsAFailureOfNoOtherException() {
        Lease expired = Lease.background().withTimeout(Duration.ZERO);
        IOException retried = new IOException("retried");
        IOException closeFailed = new IOException("close failed");
        LeaseEndedException ended = Cancellations.exceptionOf(expired);
        Suppressions.addContext(ended, retried);
        ended.addSuppressed(closeFailed);
        assertArrayEquals(new Throwable[] {retried, closeFailed}, ended.getSuppressed());
        assertEquals(List.of(closeFailed), Suppressions.failuresOf(ended));

        LeaseEndedException other = Cancellations.exceptionOf(expired);
        other.addSuppressed(retried);
        assertEquals(List.of(retried), Suppressions.failuresOf(other));
    }
}
