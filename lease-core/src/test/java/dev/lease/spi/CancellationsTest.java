package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.io.Serial;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class CancellationsTest {
    private final IOException busy = new IOException("busy");

    /** As Reactor's is: its parts are suppressed. The adapters' tests have the real ones. */
    private static final class CompositeException extends RuntimeException {
        @Serial
        private static final long serialVersionUID = 1;

        CompositeException(Throwable... parts) {
            Arrays.stream(parts).forEach(this::addSuppressed);
        }
    }

    @Test
    void wrappersComeOffAndOtherErrorsStandForThemselves() {
        RuntimeException meaningful = new UncheckedIOException(busy);
        Throwable empty = new CompletionException(null);
        assertEquals(List.of(busy), Cancellations.failuresIn(new ExecutionException(new CompletionException(busy))));
        assertEquals(List.of(meaningful), Cancellations.failuresIn(new CompletionException(meaningful)));
        assertEquals(List.of(empty), Cancellations.failuresIn(empty));
    }

    @Test
    void compositesAreOpenedAtAnyDepth(CancellableLease root) {
        root.cancel();
        Throwable ended = Cancellations.exceptionOf(root);
        Throwable mixed = new CompletionException(
                new CompositeException(busy, new CompositeException(new ExecutionException(ended))));
        assertEquals(List.of(busy, ended), Cancellations.failuresIn(mixed));
        assertEquals(root.ending(), Ending.find(mixed));
        assertFalse(Cancellations.isProvoked(mixed));
    }

    @Test
    void aCompositeIsProvokedIfAllItsPartsAre() {
        Throwable shared = new InterruptedException();
        assertTrue(Cancellations.isProvoked(new CompositeException(
                new RuntimeException(shared), new RuntimeException(shared), new Exception("#block terminated"))));
        assertFalse(Cancellations.isProvoked(new CompositeException()));
    }

    @Test
    void aCompositeThatContainsItselfIsSafe() {
        CompositeException cycle = new CompositeException();
        cycle.addSuppressed(new CompletionException(cycle));
        assertEquals(List.of(cycle), Cancellations.failuresIn(cycle));
        assertEquals(Optional.empty(), Ending.find(cycle));
    }
}
