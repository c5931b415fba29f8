package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.assertCancelled;
import static dev.lease.loom.Work.failureOf;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static dev.lease.loom.Work.untilEnded;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseDiagnostics;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Which of the things that a cancelled task throws are failures, and which are its way of stopping. */
@ExtendWith(LeaseExtension.class)
class CleanUpFailureTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final IOException rollbackFailed = new IOException("rollback failed");
    private Lease lease;

    @BeforeEach
    void keep(Lease lease) {
        this.lease = lease;
    }

    @Test
    void anErrorThrownWhileStoppingIsTheOutcome() throws Exception {
        assertSame(rollbackFailed, failureOf(onceCancelled(throwing(rollbackFailed))));
    }

    @Test
    void failedClosesAreNotHiddenAsSuppressedExceptions() throws Exception {
        IOException second = new IOException("second");
        Outcome<Object> outcome = onceCancelled(own -> {
            try (AutoCloseable outer = failingWith(second);
                    AutoCloseable inner = failingWith(rollbackFailed)) {
                return own.ensureActive();
            }
        });
        assertSame(rollbackFailed, failureOf(outcome));
        assertArrayEquals(new Throwable[] {second}, rollbackFailed.getSuppressed());
    }

    @Test
    void aFailedCloseIsFoundBehindAWrappedInterrupt() throws Exception {
        InterruptedException interrupt = new InterruptedException();
        interrupt.addSuppressed(rollbackFailed);
        assertSame(rollbackFailed, failureOf(onceCancelled(throwing(new CompletionException(interrupt)))));
    }

    @Test
    void cleanUpThatMissesItsOwnDeadlineHasFailed() throws Exception {
        Outcome<Object> outcome =
                onceCancelled(own -> own.detached().withTimeout(Duration.ZERO).ensureActive());
        assertInstanceOf(DeadlineExceededException.class, failureOf(outcome));
    }

    @Test
    void cleanUpThatLosesItsConnectionHasFailed() throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                Socket client = new Socket(server.getInetAddress(), server.getLocalPort())) {
            try (Socket peer = server.accept()) {
                peer.setSoLinger(true, 0);
            }
            client.setSoTimeout(30_000);
            assertInstanceOf(
                    SocketException.class,
                    failureOf(onceCancelled(own -> client.getInputStream().read())));
        }
    }

    @Test
    void aSocketClosedOnThisSideIsAWayOfStopping() throws Exception {
        ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        server.close();
        assertCancelled(Reason.CANCELLED, onceCancelled(own -> server.accept()));
    }

    @Test
    void theSitesThatDebugModeAttachesAreNoFailures() throws Exception {
        LeaseDiagnostics.setDebug(true);
        try {
            assertCancelled(Reason.CANCELLED, onceCancelled(own -> {
                LeaseEndedException ended = own.ending().orElseThrow().toException();
                assertNotEquals(0, ended.getSuppressed().length);
                throw ended;
            }));
        } finally {
            LeaseDiagnostics.setDebug(false);
        }
    }

    @Test
    void aWrappedEndingIsAWayOfStopping() throws Exception {
        assertCancelled(Reason.CANCELLED, onceCancelled(own -> {
            throw new IOException("lookup failed", own.ending().orElseThrow().toException());
        }));
    }

    @Test
    void whatTheCauseOfTheEndingSuppressedIsNotTheTasksFailure() throws Exception {
        RuntimeException sibling = new IllegalStateException();
        sibling.addSuppressed(rollbackFailed);
        Gate started = new Gate();
        try (Nursery<Object> nursery = Nursery.open(lease)) {
            nursery.spawn(untilEnded(started));
            nursery.spawn(after(started, throwing(sibling)));
            assertCancelled(Reason.SIBLING_FAILED, nursery.join().getFirst());
        }
    }

    @Test
    void exceptionsThatSuppressEachOtherAreSearchedOnce() throws Exception {
        InterruptedException one = new InterruptedException();
        CancellationException other = new CancellationException();
        one.addSuppressed(other);
        other.addSuppressed(one);
        assertCancelled(Reason.CANCELLED, onceCancelled(throwing(one)));
    }

    @Test
    void aCancellationFromElsewhereFailsATaskWhoseLeaseIsActive() throws Exception {
        CancellationException foreign = new CancellationException();
        try (Nursery<Object> nursery = Nursery.open(lease)) {
            nursery.spawn(throwing(foreign));
            assertSame(foreign, failureOf(nursery.join().getFirst()));
        }
    }

    @Test
    void aNestedCleanUpFailureIsTheOutcomeOfAnInterruptedOuterTask() throws Exception {
        Gate started = new Gate();
        Gate release = new Gate();
        try (Nursery<Object> outer = Nursery.open(lease)) {
            NurseryTask<Object> task = outer.spawnInterruptibly(own ->
                    Nurseries.all(own, List.of(onceEnded(started, after(release, throwing(rollbackFailed))))));
            started.pass();
            outer.cancel();
            Waits.until(() -> !task.thread.isInterrupted()); // the inner join has taken the interrupt
            release.open();
            assertSame(rollbackFailed, failureOf(outer.join().getFirst()));
        }
    }

    @Test
    void resultsThrowsTheCleanUpFailureAndNotTheTimeout(ManualClock clock) throws Exception {
        Gate both = new Gate(2);
        try (Nursery<Object> nursery = Nursery.open(lease, Duration.ofSeconds(1))) {
            nursery.spawn(untilEnded(both));
            nursery.spawn(onceEnded(both, throwing(rollbackFailed)));
            both.pass();
            clock.advance(Duration.ofSeconds(1));
            assertSame(
                    rollbackFailed,
                    assertThrows(CompletionException.class, nursery::results).getCause());
        }
    }

    private Outcome<Object> onceCancelled(LeaseTask<Object> stopping) throws InterruptedException {
        Gate started = new Gate();
        try (Nursery<Object> nursery = Nursery.open(lease)) {
            nursery.spawn(onceEnded(started, stopping));
            started.pass();
            nursery.cancel();
            return nursery.join().getFirst();
        }
    }

    private static AutoCloseable failingWith(Exception error) {
        return () -> {
            throw error;
        };
    }
}
