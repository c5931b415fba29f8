package dev.lease.examples.quote;

import dev.lease.Lease;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** Plain blocking code, and the innermost task. It stands in for real work by sleeping. */
final class PriceModel {
    private final AtomicInteger inFlight = new AtomicInteger();
    private final Runnable onStop;

    /** Takes what to do on a task's thread as it stops, whether or not it has finished. */
    PriceModel(Runnable onStop) {
        this.onStop = onStop;
    }

    long cents(Lease lease, Duration work) throws InterruptedException {
        inFlight.incrementAndGet();
        try {
            lease.sleep(work); // wakes early if the lease ends
            lease.ensureActive();
            return ThreadLocalRandom.current().nextLong(4000, 4400);
        } finally {
            onStop.run();
            inFlight.decrementAndGet();
        }
    }

    int inFlight() {
        return inFlight.get();
    }
}
