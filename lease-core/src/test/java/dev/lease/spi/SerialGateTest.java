package dev.lease.spi;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SerialGateTest {
    private final SerialGate gate = new SerialGate();
    private final AtomicInteger sent = new AtomicInteger();
    private final ExecutorService other = Executors.newSingleThreadExecutor();

    @AfterEach
    void stop() {
        other.shutdownNow();
    }

    @Test
    void anIdleGateSendsAtOnceAndThenRefusesEverything() {
        gate.terminate(sent::incrementAndGet);
        assertFalse(gate.enter());
        assertFalse(gate.isEmitting());
        assertThrows(IllegalStateException.class, () -> gate.terminate(sent::incrementAndGet));
        assertEquals(1, sent.get());
    }

    @Test
    void theSignalWaitsForTheOutermostOfNestedEmissions() {
        assertTrue(gate.enter());
        assertTrue(gate.enter());
        gate.terminate(sent::incrementAndGet);
        assertFalse(gate.enter());
        gate.exit();
        assertEquals(0, sent.get());
        gate.exit();
        assertEquals(1, sent.get());
    }

    @Test
    void anotherThreadsSignalWaitsForTheItemWithoutHoldingThatThread() throws Exception {
        CompletableFuture<Boolean> sender = new CompletableFuture<>();
        assertTrue(gate.enter() && gate.isEmitting());
        assertFalse(other.submit(gate::isEmitting).get(30, SECONDS));
        other.submit(() -> gate.terminate(() -> sender.complete(true))).get(30, SECONDS);
        assertFalse(sender.isDone());
        gate.exit();
        assertTrue(sender.get(30, SECONDS));
    }

    @Test
    void aSignalThatRacesWithTheLastItemIsSentOnceAndNeverDuringIt() throws Exception {
        for (int round = 0; round < 5000; round++) {
            SerialGate racing = new SerialGate();
            AtomicBoolean emitting = new AtomicBoolean();
            AtomicBoolean begun = new AtomicBoolean();
            CompletableFuture<Boolean> overlapped = new CompletableFuture<>();
            Future<?> terminating = other.submit(() -> {
                begun.set(true);
                racing.terminate(() -> {
                    sent.incrementAndGet();
                    overlapped.complete(emitting.get());
                });
            });
            for (int items = 0; items < 10_000 && !begun.get() && racing.enter(); items++) {
                emitting.set(true);
                emitting.set(false);
                racing.exit();
            }
            assertFalse(overlapped.get(30, SECONDS));
            terminating.get(30, SECONDS);
            assertEquals(round + 1, sent.get());
        }
    }
}
