package dev.lease.examples.concepts;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class ConceptsTest {
    // snippet: concepts-key
    static final Key<String> REQUEST_ID = Key.named("request-id");
    // end snippet

    private final List<Lease> queries = new ArrayList<>();

    private String query(Lease lease) {
        queries.add(lease.ensureActive());
        return lease.value(REQUEST_ID).orElseThrow() + " " + lease.remaining().orElseThrow();
    }

    // snippet: concepts-own
    String load(Lease caller, String id) {
        try (CancellableLease lease = caller.withTimeout("load", Duration.ofSeconds(2))) {
            return query(lease.withValue(REQUEST_ID, id)); // gets 2 s, or what the caller has left
        } // closing stops whatever query left running
    }
    // end snippet

    @Test
    void anOwnerBoundsAndClosesItsLease(Lease root) {
        assertEquals("a PT2S", load(root, "a"));
        try (CancellableLease hurried = root.withTimeout(Duration.ofSeconds(1))) {
            assertEquals("b PT1S", load(hurried, "b"));
            assertTrue(queries.stream().noneMatch(Lease::isActive));
        }
    }

    @Test
    void aLoopStopsAtTheNextCheck(CancellableLease lease) {
        List<Runnable> steps = List.of(lease::cancel, () -> fail("ran after the end"));
        assertThrows(LeaseCancelledException.class, () -> {
            // snippet: concepts-check
            for (Runnable step : steps) {
                lease.ensureActive(); // throws LeaseEndedException once the lease has ended
                step.run();
            }
            // end snippet
        });
    }

    @Test
    void aListenerPassesTheEndOn(CancellableLease lease) {
        FutureTask<Boolean> task = new FutureTask<>(lease::cancel);
        // snippet: concepts-listen
        try (Registration stop = lease.onEnd(ending -> task.cancel(false))) {
            task.run();
        }
        // end snippet
        assertTrue(task.isCancelled());
    }

    // snippet: concepts-origin
    String orFallback(Lease caller, Function<Lease, String> work) {
        try (CancellableLease attempt = caller.withTimeout(Duration.ofMillis(100))) {
            try {
                return work.apply(attempt);
            } catch (RuntimeException e) {
                if (Ending.find(e)
                        .filter(ending -> ending.originatedAt(attempt))
                        .isPresent()) {
                    return "fallback"; // our own timeout; the caller is still waiting
                }
                throw e;
            }
        }
    }
    // end snippet

    @Test
    void onlyOnesOwnTimeoutHasAFallback(Lease root, ManualClock clock) {
        Function<Lease, String> slow = lease -> {
            clock.advance(Duration.ofSeconds(1));
            return lease.ensureActive().toString();
        };
        assertEquals("fallback", orFallback(root, slow));
        try (CancellableLease hurried = root.withTimeout(Duration.ofMillis(50))) {
            assertThrows(DeadlineExceededException.class, () -> orFallback(hurried, slow));
        }
    }

    @Test
    void cleanUpOutlivesTheLease(CancellableLease lease) {
        Consumer<Lease> rollBack = cleanUp -> queries.add(cleanUp.ensureActive());
        lease.cancel();
        // snippet: concepts-grace
        try (CancellableLease cleanUp = lease.withGrace(Duration.ofSeconds(5))) {
            rollBack.accept(cleanUp); // active until 5 s after the lease ended
        }
        // end snippet
        assertEquals(1, queries.size());
    }

    @Test
    void deadlinesAreTestedWithoutSleeping() {
        // snippet: concepts-clock
        ManualClock clock = new ManualClock();
        try (CancellableLease lease = Lease.background(clock).withTimeout(Duration.ofMinutes(5))) {
            clock.advance(Duration.ofMinutes(5));
            assertEquals(Reason.TIMED_OUT, lease.ending().orElseThrow().reason());
        }
        // end snippet
    }
}
