package dev.lease.jdk;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.assertEndedAs;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class RetryTest {
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final RetryPolicy BACKOFF = RetryPolicy.attempts(100).withBackoff(SECOND, Duration.ofMinutes(1));

    private final List<Long> attemptedAtSeconds = new CopyOnWriteArrayList<>();

    private String failing(Lease lease) throws IOException {
        attemptedAtSeconds.add(Duration.ofNanos(lease.clock().nanoTime()).toSeconds());
        throw new IOException("attempt " + attemptedAtSeconds.size());
    }

    @Test
    void backsOffAndGivesUpAtOnceWhenTheNextSleepWouldPassTheDeadline(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(Duration.ofSeconds(6));
        Outcomes.Call<String> call = inThread(() -> LeaseBlocking.retry(lease, BACKOFF, this::failing))
                .blocked();
        clock.advance(SECOND);
        until(() -> attemptedAtSeconds.size() == 2);
        var unused = call.blocked();
        clock.advance(SECOND.multipliedBy(2));

        assertEquals("attempt 3", failureOf(call).getMessage());
        assertEquals(List.of(0L, 1L, 3L), attemptedAtSeconds);
        assertTrue(lease.isActive());
    }

    @Test
    void anEndDuringTheSleepKeepsTheLastFailure(CancellableLease lease) {
        Future<String> call = inThread(() -> LeaseBlocking.retry(lease, BACKOFF, this::failing))
                .blocked();
        lease.cancel();
        assertEquals(
                "attempt 1",
                assertFailsAs(Reason.CANCELLED, call).getSuppressed()[0].getMessage());
    }

    @Test
    void anEndDuringAnAttemptKeepsTheFailureBeforeIt(CancellableLease parent) {
        Exception ended = assertThrows(
                LeaseCancelledException.class,
                () -> LeaseBlocking.retry(parent, RetryPolicy.attempts(100), lease -> {
                    if (attemptedAtSeconds.size() == 2) {
                        parent.cancel();
                    }
                    return failing(lease.ensureActive());
                }));
        assertEquals(
                List.of("attempt 2"),
                Stream.of(ended.getSuppressed()).map(Throwable::getMessage).toList());
    }

    @Test
    void anAttemptsOwnTimeoutIsRetriedUnderANewLease(Lease parent, ManualClock clock) throws Exception {
        List<Lease> leases = new ArrayList<>();
        String value = LeaseBlocking.retry(parent, SECOND, RetryPolicy.attempts(2), lease -> {
            leases.add(Lease.current());
            clock.advance(leases.size() == 1 ? SECOND : Duration.ZERO);
            lease.ensureActive();
            return "value";
        });
        assertEquals("value", value);
        assertEndedAs(Reason.TIMED_OUT, leases.get(0));
        assertEndedAs(Reason.CLOSED, leases.get(1));
    }

    @Test
    void theLastFailureIsThrownWhenAttemptsRunOut(Lease lease) {
        assertEquals(
                "attempt 3",
                assertThrows(
                                IOException.class,
                                () -> LeaseBlocking.retry(lease, RetryPolicy.attempts(3), this::failing))
                        .getMessage());
    }

    @Test
    void nothingIsAttemptedUnderAnEndedLease(CancellableLease lease) {
        lease.cancel();
        assertThrows(LeaseCancelledException.class, () -> LeaseBlocking.retry(lease, BACKOFF, this::failing));
        assertEquals(List.of(), attemptedAtSeconds);
    }

    @Test
    void anInterruptIsNotRetriedEvenWithoutADelay(Lease parent) {
        RetryPolicy eager = RetryPolicy.attempts(3);
        AtomicInteger attempts = new AtomicInteger();
        assertThrows(
                InterruptedException.class,
                () -> LeaseBlocking.retry(parent, eager, lease -> {
                    throw new InterruptedException("attempt " + attempts.incrementAndGet());
                }));
        assertEquals(1, attempts.get());

        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> LeaseBlocking.retry(parent, eager, this::failing));
        assertEquals(1, attemptedAtSeconds.size());
    }

    @Test
    void aValueThatComesLateStillCounts(CancellableLease parent) throws Exception {
        assertEquals(true, LeaseBlocking.retry(parent, BACKOFF, lease -> parent.cancel()));
    }
}
