package dev.lease.loom;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.fixtures.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Work that computes until a listener stops it keeps its carrier, so the timer must never wait for a virtual thread. */
class BusyCarriersTest {
    private static final int THREADS = 8 * Runtime.getRuntime().availableProcessors();
    private static final int ROUNDS = 40;

    private final AtomicInteger stopped = new AtomicInteger();
    private final long giveUpAt = System.nanoTime() + Waits.PATIENCE.toNanos();

    @Test
    @SuppressWarnings("ThreadPriorityCheck") // so that the threads take turns on the carriers
    void deadlinesStopWorkThatFillsEveryCarrier() throws InterruptedException {
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < THREADS; i++) {
            threads.add(Thread.startVirtualThread(() -> {
                for (int round = 0; round < ROUNDS; round++) {
                    computeUntilStopped(Duration.ofNanos(20_000 + 1_000 * (round % 100)));
                    Thread.yield();
                }
            }));
        }
        for (Thread thread : threads) {
            thread.join();
        }

        assertEquals(THREADS * ROUNDS, stopped.get());
    }

    private void computeUntilStopped(Duration budget) {
        try (CancellableLease lease = Lease.background().withTimeout(budget)) {
            AtomicBoolean stop = new AtomicBoolean();
            lease.onEnd(ending -> stop.set(true));
            while (!stop.get()) {
                if (System.nanoTime() - giveUpAt > 0) {
                    return;
                }
            }
            stopped.incrementAndGet();
        }
    }
}
