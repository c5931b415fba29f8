package dev.lease.loom;

import static dev.lease.loom.Work.assertCancelled;
import static dev.lease.loom.Work.failureOf;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static dev.lease.loom.Work.untilEnded;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.jdk.LeaseFlows;
import dev.lease.jdk.LeaseFutures;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A retry means the same inside a task as outside it. */
@ExtendWith(LeaseExtension.class)
class RetryInTaskTest {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate ready = new Gate();
    private final IOException busy = new IOException("busy");
    private final IOException rollbackFailed = new IOException("rollback failed");

    private final LeaseTask<Object> backingOff = own -> LeaseBlocking.retry(
            own,
            RetryPolicy.attempts(3).withBackoff(MINUTE, MINUTE).retryIf(error -> {
                ready.open();
                return true;
            }),
            throwing(busy));

    @Test
    void aTaskCancelledDuringABackoffIsCancelled(Lease lease) throws Exception {
        assertCancelled(Reason.CANCELLED, cancelledWhenReady(lease, backingOff));
    }

    @Test
    void soIsOneInsideAnotherRetry(Lease lease) throws Exception {
        assertCancelled(Reason.CANCELLED, cancelledWhenReady(lease, secondAttempt(backingOff)));
    }

    @Test
    void soIsOneCancelledDuringALaterAttempt(Lease lease) throws Exception {
        assertCancelled(Reason.CANCELLED, cancelledWhenReady(lease, secondAttempt(untilEnded(ready))));
    }

    @Test
    void aStartedTaskCancelledDuringABackoffReportsNothing(Lease lease) throws Exception {
        RunningTask<Object> task = LoomLeases.start(lease, backingOff);
        ready.pass();
        task.cancel();
        task.awaitStopped();
        assertSame(Reason.CANCELLED, task.lease().ending().orElseThrow().reason());
    }

    @Test
    void anAttemptThatFailsWhileStoppingStillFailsTheTask(Lease lease) throws Exception {
        assertSame(
                rollbackFailed,
                failureOf(cancelledWhenReady(lease, secondAttempt(onceEnded(ready, throwing(rollbackFailed))))));
    }

    @Test
    void soDoesAFailedCloseInAnAttemptThatWasCancelled(Lease lease) throws Exception {
        LeaseTask<Object> closing = own -> {
            try (AutoCloseable transaction = () -> {
                throw rollbackFailed;
            }) {
                return untilEnded(ready).call(own);
            }
        };
        assertSame(rollbackFailed, failureOf(cancelledWhenReady(lease, secondAttempt(closing))));
    }

    @Test
    void retryIfSeesACheckedFailureThroughEveryWait(Lease lease) {
        List<LeaseTask<Object>> waits = List.of(
                own -> LeaseFutures.await(own, CompletableFuture.failedFuture(busy)),
                own -> LoomLeases.call(own, throwing(busy)),
                own -> LoomLeases.start(own, throwing(busy))
                        .toCompletableFuture()
                        .get(),
                own -> Nurseries.firstSuccess(own, List.of(throwing(busy))),
                own -> Nurseries.all(own, List.of(task -> Nurseries.all(task, List.of(throwing(busy))))),
                own -> LeaseFlows.iterate(
                                own,
                                LoomLeases.publisher(
                                        own, (task, sink) -> throwing(busy).call(task)))
                        .iterator()
                        .next());
        for (LeaseTask<Object> wait : waits) {
            List<Throwable> seen = new ArrayList<>();
            assertThrows(
                    Exception.class,
                    () -> LeaseBlocking.retry(lease, RetryPolicy.attempts(3).retryIf(seen::add), wait));
            assertEquals(List.of(busy, busy), seen);
        }
    }

    private LeaseTask<Object> secondAttempt(LeaseTask<Object> second) {
        AtomicInteger attempts = new AtomicInteger();
        return own -> LeaseBlocking.retry(
                own,
                RetryPolicy.attempts(3),
                attempt -> (attempts.incrementAndGet() == 1 ? throwing(busy) : second).call(attempt));
    }

    private Outcome<Object> cancelledWhenReady(Lease lease, LeaseTask<Object> work) throws InterruptedException {
        try (Nursery<Object> nursery = Nursery.open(lease)) {
            NurseryTask<Object> task = nursery.spawn(work);
            ready.pass();
            task.cancel();
            return nursery.join().getFirst();
        }
    }
}
