package dev.lease.internal.timer;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.fixtures.Waits;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class TurnstileTest {
    @Test
    void aTurnThatIsNeverGivenUpIsPassedAndThenFree() throws Exception {
        Turnstile turnstile = new Turnstile();
        turnstile.enter();
        assertEquals(1, turnstile.taken);

        Waits.resultOf(CompletableFuture.runAsync(() -> {
            turnstile.enter();
            turnstile.leave();
        }));

        assertEquals(0, turnstile.taken);
    }
}
