package dev.lease.jdk;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class RetryPolicyTest {
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final RetryPolicy ENDLESS = RetryPolicy.attempts(Integer.MAX_VALUE);

    private final IOException failure = new IOException();

    @Test
    void theFirstAttemptCounts(Lease lease) {
        assertEquals(Optional.of(Duration.ZERO), RetryPolicy.attempts(2).nextDelay(lease, 1, failure));
        assertEquals(Optional.empty(), RetryPolicy.attempts(2).nextDelay(lease, 2, failure));
    }

    @Test
    void theDelayDoublesUpToItsLimit(Lease lease) {
        RetryPolicy policy = ENDLESS.withBackoff(SECOND, Duration.ofSeconds(5));
        assertEquals(
                List.of(1L, 2L, 4L, 5L, 5L),
                Stream.of(1, 2, 3, 4, 5)
                        .map(attempts -> policy.nextDelay(lease, attempts, failure)
                                .orElseThrow()
                                .toSeconds())
                        .toList());
    }

    @Test
    void hugeDelaysAndCountsDoNotOverflow(Lease lease) {
        Duration longest = Duration.ofSeconds(Long.MAX_VALUE, 999_999_999);
        RetryPolicy policy = ENDLESS.withBackoff(Duration.ofNanos(1), longest);
        assertEquals(Optional.of(longest), policy.nextDelay(lease, Integer.MAX_VALUE - 1, failure));
        assertFalse(policy.withJitter(1)
                .nextDelay(lease, 1_000, failure)
                .orElseThrow()
                .isNegative());
    }

    @Test
    void aDelayMustEndBeforeTheDeadline(Lease root) {
        RetryPolicy policy = ENDLESS.withBackoff(SECOND, SECOND);
        assertEquals(Optional.of(SECOND), policy.nextDelay(root.withTimeout(SECOND.plusNanos(1)), 1, failure));
        assertEquals(Optional.empty(), policy.nextDelay(root.withTimeout(SECOND), 1, failure));
    }

    @Test
    void theLeaseAndNotTheFailureSaysWhetherTimeIsUp(CancellableLease lease) {
        Exception attemptTimedOut =
                lease.withTimeout(Duration.ZERO).ending().orElseThrow().toException();
        assertTrue(ENDLESS.nextDelay(lease, 1, attemptTimedOut).isPresent());
        lease.cancel();
        assertTrue(ENDLESS.nextDelay(lease, 1, failure).isEmpty());
    }

    @Test
    void exceptionsAreRetriedUnlessATestSaysOtherwise(Lease lease) {
        RetryPolicy onlyIo = ENDLESS.retryIf(IOException.class::isInstance)
                .withBackoff(SECOND, SECOND)
                .withJitter(0.1);
        assertTrue(onlyIo.nextDelay(lease, 1, failure).isPresent());
        assertTrue(onlyIo.nextDelay(lease, 1, new IllegalStateException()).isEmpty());
        assertTrue(ENDLESS.nextDelay(lease, 1, new IllegalStateException()).isPresent());
        assertTrue(ENDLESS.nextDelay(lease, 1, new OutOfMemoryError()).isEmpty());
    }

    @Test
    void aTestSeesTheFailureInsideTheWrappersOfAWait(Lease lease) {
        Throwable wrapped = new CompletionException(new ExecutionException(failure));
        List<Throwable> seen = new ArrayList<>();
        assertTrue(ENDLESS.retryIf(seen::add).nextDelay(lease, 1, wrapped).isPresent());
        assertEquals(List.of(failure), seen);
        assertTrue(ENDLESS.retryIf(error -> !(error instanceof IOException))
                .nextDelay(lease, 1, wrapped)
                .isEmpty());
        assertTrue(ENDLESS.nextDelay(lease, 1, new CompletionException(new OutOfMemoryError()))
                .isEmpty());
    }

    @Test
    void aTestThatAsksForTheWrapperIsHonoured(Lease lease) {
        RetryPolicy byCause = ENDLESS.retryIf(error -> error.getCause() instanceof IOException);
        assertTrue(byCause.nextDelay(lease, 1, new CompletionException(failure)).isPresent());
        assertTrue(byCause.nextDelay(lease, 1, new CompletionException(new Exception()))
                .isEmpty());
    }

    @Test
    void jitterSpreadsDelaysWithinItsFraction(Lease lease) {
        RetryPolicy policy = ENDLESS.withBackoff(SECOND, SECOND).withJitter(0.25);
        List<Long> millis = Stream.generate(
                        () -> policy.nextDelay(lease, 1, failure).orElseThrow().toMillis())
                .limit(1_000)
                .toList();
        long shortest = Collections.min(millis);
        long longest = Collections.max(millis);
        assertTrue(750 <= shortest && shortest < 800 && 950 < longest && longest <= 1_000, shortest + " to " + longest);
    }

    @Test
    void nonsenseIsRefused(Lease lease) {
        assertThrows(IllegalArgumentException.class, () -> RetryPolicy.attempts(0));
        assertThrows(IllegalArgumentException.class, () -> ENDLESS.withBackoff(SECOND.negated(), SECOND));
        assertThrows(IllegalArgumentException.class, () -> ENDLESS.withBackoff(SECOND, Duration.ZERO));
        assertThrows(IllegalArgumentException.class, () -> ENDLESS.nextDelay(lease, 0, failure));
        for (double fraction : new double[] {-0.1, 1.1, Double.NaN}) {
            assertThrows(IllegalArgumentException.class, () -> ENDLESS.withJitter(fraction));
        }
    }
}
