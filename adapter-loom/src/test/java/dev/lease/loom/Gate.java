package dev.lease.loom;

import dev.lease.fixtures.Waits;
import java.util.concurrent.CountDownLatch;

/** A latch whose wait is bounded. */
final class Gate {
    private final CountDownLatch latch;

    Gate() {
        this(1);
    }

    Gate(int openings) {
        latch = new CountDownLatch(openings);
    }

    void open() {
        latch.countDown();
    }

    boolean isOpen() {
        return latch.getCount() == 0;
    }

    void pass() throws InterruptedException {
        Waits.await(latch);
    }
}
