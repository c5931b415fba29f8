package dev.lease.reactor;

import dev.lease.fixtures.Waits;
import java.util.concurrent.CountDownLatch;

/** A one-way latch whose wait is bounded and unchecked, for use inside operators. */
final class Latch {
    private final CountDownLatch latch = new CountDownLatch(1);

    void open() {
        latch.countDown();
    }

    void pass() {
        Waits.pass(latch);
    }
}
