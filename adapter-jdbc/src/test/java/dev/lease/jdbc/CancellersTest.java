package dev.lease.jdbc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class CancellersTest {
    @Test
    void aCancelThatFindsNoThreadIsSentOnceThereIsOne(Lease root, ManualClock clock) throws InterruptedException {
        AtomicInteger starts = new AtomicInteger();
        Cancellers cancellers = new Cancellers(
                task -> {
                    if (starts.incrementAndGet() < 3) {
                        throw new OutOfMemoryError("unable to create native thread");
                    }
                    return new Thread(task);
                },
                root);
        CountDownLatch sent = new CountDownLatch(1);

        cancellers.execute(sent::countDown);
        assertEquals(1, starts.get());
        clock.advance(Duration.ofSeconds(1));
        clock.advance(Duration.ofSeconds(1));

        sent.await();
        assertEquals(3, starts.get());
    }
}
