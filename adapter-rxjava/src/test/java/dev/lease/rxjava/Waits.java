package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits that fail a test when it would otherwise hang. */
final class Waits {
    private Waits() {}

    static void await(CountDownLatch latch) throws InterruptedException {
        assertTrue(latch.await(30, SECONDS), "the latch never opened");
    }

    static void until(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - start < SECONDS.toNanos(30), "the condition never came true");
            LockSupport.parkNanos(100_000);
        }
    }
}
