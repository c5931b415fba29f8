package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.throwing;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.Lease;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A failure that nobody is given is reported once, and one that somebody is given is not. */
@ExtendWith(LeaseExtension.class)
class UnreadFailureTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final IOException failure = new IOException("failure");

    @Test
    void aTaskThatNobodyAwaitsIsReportedWhenItsHandleIsCollected(Lease lease) throws Exception {
        assertEquals(List.of(failure), reportsOnceCollected(() -> {
            RunningTask<?> task = LoomLeases.start(lease, throwing(failure));
            task.awaitStopped();
            assertEquals(List.of(), reported.takeAll());
            return task;
        }));
    }

    @Test
    void aTaskThatIsAwaitedOrAskedForItsFutureAfterItFailedIsNot(Lease lease) throws Exception {
        assertEquals(List.of(), reportsOnceCollected(() -> {
            RunningTask<?> awaited = LoomLeases.start(lease, throwing(failure));
            RunningTask<?> asFuture = LoomLeases.start(lease, throwing(failure));
            awaited.awaitStopped();
            asFuture.awaitStopped();
            assertThrows(CompletionException.class, awaited::await);
            assertSame(failure, asFuture.toCompletableFuture().exceptionNow());
            return List.of(awaited, asFuture);
        }));
    }

    @Test
    void aFailureThatLosesTheFutureIsReportedAndNotAlsoThrown(Lease lease) throws Exception {
        Gate release = new Gate();
        RunningTask<String> task = LoomLeases.start(lease, after(release, throwing(failure)));
        task.lease().onEnd(closed -> task.toCompletableFuture().complete("fallback"));
        release.open();
        task.awaitStopped();
        assertEquals("fallback", task.await());
        assertEquals(List.of(failure), reported.takeAll());
    }

    @Test
    void aNurseryThatIsNeverClosedIsReportedWhenItIsCollected(Lease lease) throws Exception {
        assertEquals(List.of(failure), reportsOnceCollected(() -> {
            Nursery<Object> nursery = Nursery.open(lease);
            nursery.spawn(throwing(failure)).thread.join();
            return nursery;
        }));
    }

    @Test
    void aCloseReportsOnlyWhatNoHandleHasDeliveredAndTheCollectorNothingMore(Lease lease) throws Exception {
        IOException read = new IOException("read");
        assertEquals(List.of(failure), reportsOnceCollected(() -> {
            try (Nursery<Object> nursery = Nursery.open(lease, NurseryPolicy.collectAll())) {
                nursery.spawn(throwing(failure)).thread.join();
                NurseryTask<Object> task = nursery.spawn(throwing(read));
                task.thread.join();
                assertThrows(CompletionException.class, task::get);
                return nursery;
            }
        }));
    }

    @Test
    void aCloseDoesNotReportWhatAJoinInProgressWillReturn(Lease lease) throws Exception {
        Gate started = new Gate();
        Nursery<Object> nursery = Nursery.open(lease);
        nursery.spawn(Work.onceEnded(started, throwing(failure)));
        started.pass();
        Waiter<List<Object>> owner = new Waiter<>(nursery::results).assertBlocked();
        nursery.close();
        assertSame(failure, owner.failure().getCause());
    }

    /** Two more unread failures, one after the other, show that the collector has got past the scenario's. */
    private List<Throwable> reportsOnceCollected(Callable<Object> scenario) throws Exception {
        WeakReference<Object> handle = new WeakReference<>(scenario.call());
        Waits.untilCollected(handle);
        List<Throwable> reports = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            Exception marker = new Exception("marker");
            LoomLeases.start(Lease.background(), throwing(marker)).awaitStopped();
            Waits.until(() -> {
                System.gc();
                reports.addAll(reported.takeAll());
                return reports.remove(marker);
            });
        }
        return reports;
    }
}
