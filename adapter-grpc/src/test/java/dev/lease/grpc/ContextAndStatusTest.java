package dev.lease.grpc;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Deadline;
import io.grpc.Status;
import io.grpc.Status.Code;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(LeaseExtension.class)
class ContextAndStatusTest {
    private final ScheduledExecutorService scheduler = Executors.newSingleThreadScheduledExecutor();
    private final ManualClock grpcClock = new ManualClock(Long.MAX_VALUE - 1);

    @AfterEach
    void stopScheduler() {
        scheduler.shutdownNow();
    }

    @ParameterizedTest
    @CsvSource({
        "CANCELLED, CANCELLED, CANCELLED",
        "CLOSED, CANCELLED, CANCELLED",
        "TIMED_OUT, DEADLINE_EXCEEDED, TIMED_OUT",
        "SIBLING_FAILED, ABORTED, SIBLING_FAILED",
        "SHUTDOWN, UNAVAILABLE, SHUTDOWN",
        "RESOURCE_EXHAUSTED, RESOURCE_EXHAUSTED, RESOURCE_EXHAUSTED"
    })
    void anEndingSurvivesStatusesAndContexts(Reason reason, Code code, Reason afterTheWire, CancellableLease lease) {
        Context context = GrpcLeases.toContext(lease);
        Lease follower = GrpcLeases.fromContext(context);
        lease.cancel(reason, Status.DATA_LOSS.asException());
        Status status = GrpcLeases.toStatus(lease.ending().orElseThrow());

        assertEquals(code, status.getCode());
        assertEquals(reason, GrpcLeases.toReason(status));
        assertEquals(afterTheWire, GrpcLeases.toReason(code.toStatus()));
        assertEquals(code, Contexts.statusFromCancelled(context).getCode());
        assertEquals(lease.ending(), Ending.find(context.cancellationCause()));
        assertEquals(reason, reasonOf(follower));
    }

    @Test
    void okIsClosedAndOtherFailuresAreCancelled() {
        assertEquals(Reason.CLOSED, GrpcLeases.toReason(Status.OK));
        assertEquals(Reason.CANCELLED, GrpcLeases.toReason(Status.NOT_FOUND));
    }

    @Test
    void theLeasesOwnClockExpiresItsContextWithATimeoutException(Lease parent, ManualClock clock) {
        Lease lease = parent.withTimeout(ofHours(1));
        Context context = GrpcLeases.toContext(lease);
        assertEquals(59, context.getDeadline().timeRemaining(MINUTES));
        clock.advance(ofHours(1).minusNanos(1));
        assertFalse(context.isCancelled());
        clock.advance(Duration.ofNanos(1));

        assertInstanceOf(TimeoutException.class, context.cancellationCause());
        assertEquals(lease.ending(), Ending.find(GrpcLeases.toContext(lease).cancellationCause()));
    }

    @Test
    void deadlinesCrossBetweenUnrelatedClocksAndAreNeverExtended(Lease parent) {
        try (Context.CancellableContext outer = contextForAnHour();
                CancellableLease lease = GrpcLeases.fromContext(parent, outer);
                Context.CancellableContext longer = GrpcLeases.toContext(parent.withTimeout(ofHours(2)), outer);
                Context.CancellableContext shorter = GrpcLeases.toContext(parent.withTimeout(ofMinutes(5)), outer)) {
            assertEquals(Optional.of(ofHours(1)), lease.remaining());
            assertEquals(60, longer.getDeadline().timeRemaining(MINUTES));
            assertEquals(5, shorter.getDeadline().timeRemaining(MINUTES));
        }
    }

    @Test
    void aHugeBudgetStaysInTheFuture(Lease parent) {
        try (Context.CancellableContext context = GrpcLeases.toContext(parent.withTimeout(Duration.ofDays(999_999)))) {
            assertTrue(context.getDeadline().timeRemaining(HOURS) > 99 * 365 * 24);
        }
    }

    @Test
    void aContextCancelledWithoutACauseHasMerelyFinished(Lease parent) {
        Context.CancellableContext context = Context.ROOT.withCancellation();
        Lease before = GrpcLeases.fromContext(parent, context);
        context.close();

        assertEquals(Reason.CLOSED, reasonOf(before));
        assertEquals(Reason.CLOSED, reasonOf(GrpcLeases.fromContext(parent, context)));
    }

    @Test
    void aContextsCauseBecomesTheLeases(Lease parent) {
        Context.CancellableContext context = Context.ROOT.withCancellation();
        Lease lease = GrpcLeases.fromContext(parent, context);
        IOException cause = new IOException("connection reset");
        context.cancel(cause);

        assertEquals(Reason.CANCELLED, reasonOf(lease));
        assertSame(cause, lease.ending().orElseThrow().cause().orElseThrow());
        assertTrue(parent.isActive());
    }

    @Test
    void aCancelThatBeatsTheTimerToAPassedDeadlineIsATimeout(Lease parent) {
        Context.CancellableContext context = contextForAnHour();
        Lease lease = GrpcLeases.fromContext(parent, context);
        grpcClock.advance(ofHours(1));
        context.cancel(Status.CANCELLED.asException());

        assertEquals(Reason.TIMED_OUT, reasonOf(lease));
    }

    @Test
    void closingAFollowerLeavesWhatItFollowsAlone(Lease lease) {
        try (Context.CancellableContext context = GrpcLeases.toContext(lease)) {
            GrpcLeases.fromContext(context).close();
            assertFalse(context.isCancelled());
        }
        assertTrue(lease.isActive());
    }

    @Test
    void aForkKeepsTheLeasesValuesAndShedsItsEnd(CancellableLease lease) {
        Key<String> user = Key.named("user");
        Context fork = GrpcLeases.toContext(lease.withValue(user, "ada")).fork();
        lease.cancel();
        try (CancellableLease forked = GrpcLeases.fromContext(fork)) {
            assertTrue(forked.isActive());
            assertEquals(Optional.of("ada"), forked.value(user));
        }
    }

    private Context.CancellableContext contextForAnHour() {
        Deadline.Ticker ticker = new Deadline.Ticker() {
            @Override
            public long nanoTime() {
                return grpcClock.nanoTime();
            }
        };
        return Context.ROOT.withDeadline(Deadline.after(1, HOURS, ticker), scheduler);
    }

    private static Reason reasonOf(Lease lease) {
        return lease.ending().orElseThrow().reason();
    }
}
