package dev.lease;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith({LeaseExtension.class, ReportedErrors.class})
class WaitTest {
    @Test
    void l8_waitsWakeWhileAnEarlierListenerIsBlocked(CancellableLease root) throws Exception {
        CountDownLatch release = new CountDownLatch(1);
        root.onEnd(ending -> Waits.pass(release));
        Lease child = root.withCancel();
        Threads.Running<Ending> waiter = Threads.<Ending>start(child::await).parked();
        Threads.Running<Boolean> sleeper =
                Threads.start(() -> child.sleep(ofDays(1))).parked();
        Threads.Running<Boolean> canceller = Threads.start(root::cancel);
        assertTrue(waiter.result().originatedAt(root));
        assertFalse(sleeper.result());
        release.countDown();
        assertTrue(canceller.result());
    }

    @Test
    void waitsFollowTheLeasesClock(Lease root, ManualClock clock) throws Exception {
        Threads.Running<Boolean> sleeper =
                Threads.start(() -> root.detached().sleep(ofDays(1))).parked();
        Threads.Running<Optional<Ending>> waiter =
                Threads.start(() -> root.await(ofDays(1))).parked();
        clock.advance(ofDays(1).minusNanos(1));
        assertEquals(2, clock.pendingTimers());
        clock.advance(ofNanos(1));
        assertTrue(sleeper.result());
        assertEquals(Optional.empty(), waiter.result());
    }

    @ParameterizedTest
    @CsvSource({"4, true", "5, true", "6, false"})
    void sleepTellsWhichCameFirstHoweverLateItWakes(int seconds, boolean slept, Lease root, ManualClock clock)
            throws Exception {
        Lease lease = root.withTimeout(ofSeconds(5));
        Threads.Running<Boolean> sleeper =
                Threads.start(() -> lease.sleep(ofSeconds(seconds))).parked();
        clock.advance(ofSeconds(60));
        assertEquals(slept, sleeper.result());
    }

    @Test
    void waitsOfNoLengthReturnAtOnce(CancellableLease root) throws Exception {
        assertTrue(root.sleep(Duration.ZERO));
        assertEquals(Optional.empty(), root.await(ofSeconds(-1)));
        root.cancel();
        assertFalse(root.sleep(Duration.ZERO));
        assertFalse(root.sleep(ofDays(1)));
        assertEquals(root.ending(), root.await(ofDays(1)));
    }

    @Test
    void l11_anInterruptedWaitLeavesNothing(Lease root, ManualClock clock) {
        Threads.Running<Boolean> sleeper = Threads.start(
                        () -> root.withTimeout(ofDays(2)).sleep(ofDays(1)))
                .parked();
        sleeper.thread().interrupt();
        assertInstanceOf(
                InterruptedException.class,
                assertThrows(ExecutionException.class, sleeper::result).getCause());
        assertEquals(0, clock.pendingTimers());
        assertEquals(1, LeaseTree.of(root).size());
    }

    @Test
    void anInterruptOnEntryIsThrownAndCleared(CancellableLease root) {
        root.cancel();
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, root::await);
        assertFalse(Thread.interrupted());
    }

    @Test
    void waitsOnTheSystemClockAreNeverEarly() throws Exception {
        long start = System.nanoTime();
        assertTrue(Lease.background().sleep(ofMillis(5)));
        assertTrue(System.nanoTime() - start >= 5_000_000);
        try (CancellableLease distant = Lease.background().withTimeout(ofDays(1))) {
            assertEquals(Optional.empty(), distant.await(ofMillis(1)));
            assertFalse(distant.withTimeout(ofMillis(5)).sleep(ofDays(1)));
        }
        assertTrue(System.nanoTime() - start >= 11_000_000);
    }

    @Test
    void waitingDoesNotStarveAForkJoinPool(CancellableLease root) throws Exception {
        ForkJoinPool pool = new ForkJoinPool(1);
        try {
            Future<Ending> waiter = pool.submit(() -> root.await());
            Waits.until("it waits", () -> LeaseTree.of(root).listeners() == 1);
            pool.execute(root::cancel);
            assertTrue(waiter.get(30, TimeUnit.SECONDS).originatedAt(root));
        } finally {
            pool.shutdownNow();
        }
    }

    @Test
    void aWaitOnTheSystemClockParksUntilTheEarlierOfItsOwnLimitAndTheDeadline() throws Exception {
        Duration hour = Duration.ofHours(1);
        for (CancellableLease lease :
                List.of(Lease.background().withCancel(), Lease.background().withTimeout(hour))) {
            Threads.Running<Boolean> sleeper = Threads.start(() -> lease.sleep(hour.multipliedBy(2)));
            Waits.until("it parks", () -> sleeper.thread().getState() == Thread.State.TIMED_WAITING);
            lease.cancel();
            assertFalse(sleeper.result());
        }
    }

    @Test
    void waitingWorksInAPoolThatMayAddNoThread(CancellableLease root) throws Exception {
        ForkJoinPool pool = new ForkJoinPool(
                1, ForkJoinPool.defaultForkJoinWorkerThreadFactory, null, false, 1, 1, 1, null, 1, TimeUnit.MINUTES);
        try {
            CompletableFuture<Thread> worker = new CompletableFuture<>();
            Future<Ending> waiter = pool.submit(() -> {
                worker.complete(Thread.currentThread());
                return root.await();
            });
            Thread thread = worker.get(30, TimeUnit.SECONDS);
            Waits.until("it parks", () -> LockSupport.getBlocker(thread) != null);
            root.cancel();
            assertTrue(waiter.get(30, TimeUnit.SECONDS).originatedAt(root));
        } finally {
            pool.shutdownNow();
        }
    }
}
