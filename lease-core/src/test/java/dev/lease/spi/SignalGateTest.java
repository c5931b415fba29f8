package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class SignalGateTest {
    private final SignalGate gate = new SignalGate();
    private final AtomicInteger terminals = new AtomicInteger();

    @Test
    void anIdleGateTerminatesAtOnceAndOnlyOnce() {
        assertTrue(gate.enter());
        gate.exit();
        gate.terminate(terminals::incrementAndGet);
        assertFalse(gate.enter());
        assertThrows(IllegalStateException.class, () -> gate.terminate(terminals::incrementAndGet));
        assertEquals(1, terminals.get());
    }

    @Test
    void theTerminalSignalWaitsForTheOutermostEmission() {
        assertTrue(gate.enter());
        assertTrue(gate.enter());
        gate.terminate(terminals::incrementAndGet);
        assertFalse(gate.enter());
        gate.exit();
        assertEquals(0, terminals.get());
        gate.exit();
        assertEquals(1, terminals.get());
    }
}
