package dev.lease.reactor;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;

/** A one-way latch whose wait is bounded and unchecked, for use inside operators. */
final class Latch {
    static final Duration PATIENCE = Duration.ofSeconds(30);

    private final CountDownLatch latch = new CountDownLatch(1);

    void open() {
        latch.countDown();
    }

    void pass() {
        try {
            assertTrue(latch.await(PATIENCE.toSeconds(), SECONDS), "the latch never opened");
        } catch (InterruptedException e) {
            throw new AssertionError("interrupted", e);
        }
    }
}
