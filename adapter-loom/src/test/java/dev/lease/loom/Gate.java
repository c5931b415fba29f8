package dev.lease.loom;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** A latch whose wait is bounded. */
final class Gate {
    private static final long PATIENCE_SECONDS = 30;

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
        assertTrue(latch.await(PATIENCE_SECONDS, SECONDS), "the gate stayed shut");
    }

    /** Waits for a condition that has no signal of its own. */
    static void until(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - start < SECONDS.toNanos(PATIENCE_SECONDS), "the condition never held");
            LockSupport.parkNanos(100_000);
        }
    }
}
