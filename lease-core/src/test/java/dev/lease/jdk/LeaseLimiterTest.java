package dev.lease.jdk;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.HookedClock;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Threads;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseLimiter.Permit;
import dev.lease.tck.LeaseExtension;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class LeaseLimiterTest {
    private final LeaseLimiter limiter = LeaseLimiter.of(1);
    private final List<String> served = new ArrayList<>();

    @AfterEach
    void thePermitIsFreeOnceAndNobodyWaits() {
        assertEquals("LeaseLimiter[1 of 1 permits free, 0 waiting]", limiter.toString());
    }

    @Test
    void aPermitThatComesFreeJustAfterTheLeaseHasEndedIsNotGiven() throws Exception {
        LeaseLimiter single = LeaseLimiter.of(1);
        assertThrows(LeaseEndedException.class, () -> single.acquire(endingOnceAsked(single)));
        assertEquals(1, single.available());
        assertTrue(single.acquireAsync(endingOnceAsked(single)).isCompletedExceptionally());
        assertEquals(1, single.available());
    }

    /** Holds the only permit. Just after the lease is next found active, it ends and the permit is closed. */
    private static Lease endingOnceAsked(LeaseLimiter single) throws InterruptedException {
        HookedClock hooked = new HookedClock();
        Lease lease = Lease.background(hooked).withTimeout(ofHours(1));
        LeaseLimiter.Permit held = single.acquire(Lease.background());
        hooked.duringNextRead(() -> {
            hooked.pass(ofHours(1));
            held.close();
        });
        return lease;
    }

    @Test
    void closingTwiceFreesOnePermit(Lease lease) throws Exception {
        Permit first = limiter.acquire(lease);
        CompletableFuture<Permit> second = limiter.acquireAsync(lease);
        CompletableFuture<Permit> third = limiter.acquireAsync(lease);
        first.close();
        first.close();
        assertFalse(third.isDone());

        second.join().close();
        second.join().close();
        assertEquals(0, limiter.available());
        third.join().close();
    }

    @Test
    void anEndedLeaseGetsNoPermitThoughOneIsFree(CancellableLease lease) {
        lease.cancel();
        assertSame(
                lease.ending().orElseThrow(),
                assertThrows(LeaseEndedException.class, () -> limiter.acquire(lease))
                        .ending());
        assertSame(lease.ending().orElseThrow(), endingOf(limiter.acquireAsync(lease)));
    }

    @Test
    void aHolderKeepsItsPermitWhenItsLeaseEnds(CancellableLease lease) throws Exception {
        try (Permit held = limiter.acquire(lease)) {
            lease.cancel();
            assertEquals(0, limiter.available());
        }
    }

    @Test
    void waitersLeaveAtOnceWithTheirEnding(Lease parent, ManualClock clock) throws Exception {
        try (Permit held = limiter.acquire(parent)) {
            Lease lease = parent.withTimeout(ofMillis(200));
            CompletableFuture<Permit> async = limiter.acquireAsync(lease);
            FutureTask<Permit> blocking = new FutureTask<>(() -> limiter.acquire(lease));
            startWaiting(blocking);
            clock.advance(ofMillis(200));

            assertSame(lease.ending().orElseThrow(), endingOf(async));
            assertEquals(lease.ending(), Ending.find(assertThrows(ExecutionException.class, blocking::get)));
            assertEquals(0, limiter.waiting());
        }
    }

    @Test
    void aBlockedThreadIsGivenTheNextPermit(Lease lease) throws Exception {
        FutureTask<Permit> blocking = new FutureTask<>(() -> limiter.acquire(lease));
        try (Permit held = limiter.acquire(lease)) {
            startWaiting(blocking);
        }
        assertEquals(0, limiter.available());
        blocking.get().close();
    }

    @Test
    void anInterruptEndsTheWaitAndNotTheLease(Lease lease) throws Exception {
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> limiter.acquire(lease));
        try (Permit held = limiter.acquire(lease)) {
            FutureTask<Permit> blocking = new FutureTask<>(() -> limiter.acquire(lease));
            startWaiting(blocking).interrupt();

            assertInstanceOf(
                    InterruptedException.class,
                    assertThrows(ExecutionException.class, blocking::get).getCause());
            assertEquals(0, limiter.waiting());
            assertTrue(lease.isActive());
        }
    }

    @Test
    void aFutureThatIsCompletedFromOutsideGivesUpItsPlace(Lease lease) throws Exception {
        try (Permit held = limiter.acquire(lease)) {
            limiter.acquireAsync(lease).cancel(false);
            limiter.acquireAsync(lease).completeExceptionally(new IllegalStateException());
            assertEquals(0, limiter.waiting());
            assertTrue(lease.isActive());
        }
    }

    @Test
    void aPermitIsNotGivenToAFutureWhoseStagesHaveAllBeenGivenUp(Lease lease) throws Exception {
        LeaseLimiter one = LeaseLimiter.of(1);
        Permit held = one.acquire(lease);
        CompletableFuture<Permit> asked = one.acquireAsync(lease);
        asked.thenAccept(Permit::close).cancel(false);
        one.acquireAsync(lease).thenAccept(Permit::close).completeExceptionally(new IllegalStateException("too slow"));

        held.close();
        assertTrue(asked.isCancelled());
        assertEquals(1, one.available());
    }

    @Test
    void oneStageThatStillWaitsIsEnoughToBeGivenIt(Lease lease) throws Exception {
        LeaseLimiter one = LeaseLimiter.of(1);
        Permit held = one.acquire(lease);
        CompletableFuture<Permit> asked = one.acquireAsync(lease);
        asked.copy().cancel(false);
        CompletableFuture<Void> used = asked.thenAccept(Permit::close);

        held.close();
        assertTrue(used.isDone() && !used.isCompletedExceptionally());
        assertEquals(1, one.available());
    }

    @Test
    void aGrantToAWaiterWhoseLeaseHasJustEndedGoesToTheNext(Lease parent) throws Exception {
        Permit held = limiter.acquire(parent);
        CancellableLease leaving = parent.withCancel();
        leaving.onEnd(ending -> held.close());
        CompletableFuture<Permit> left = limiter.acquireAsync(leaving.withCancel());
        queue("next", parent);
        leaving.cancel();

        assertEquals(Reason.CANCELLED, endingOf(left).reason());
        assertEquals(List.of("next"), served);
    }

    @Test
    void aFullLineRefusesWithoutEndingTheLease(Lease lease) throws Exception {
        try (Permit held = limiter.acquire(lease);
                CancellableLease crowd = lease.withCancel()) {
            for (int i = 0; i < 10_000; i++) {
                assertFalse(limiter.acquireAsync(crowd).isDone());
            }
            LeaseEndedException refusal = assertThrows(LeaseEndedException.class, () -> limiter.acquire(lease));

            assertEquals(Reason.RESOURCE_EXHAUSTED, refusal.ending().reason());
            assertTrue(refusal.getMessage().contains("10000 callers waiting"), refusal.getMessage());
            assertEquals(
                    Reason.RESOURCE_EXHAUSTED,
                    endingOf(limiter.acquireAsync(lease)).reason());
            assertTrue(lease.isActive());
        }
    }

    @Test
    void withNoRoomToWaitOnlyFreePermitsAreGiven(Lease lease) throws Exception {
        LeaseLimiter strict = LeaseLimiter.of(1, 0);
        try (Permit held = strict.acquire(lease)) {
            assertEquals(
                    Reason.RESOURCE_EXHAUSTED,
                    endingOf(strict.acquireAsync(lease)).reason());
        }
        assertEquals(1, strict.available());
    }

    @Test
    void theOrderIsKeptUntilTheOldestHasWaitedLongerThanItHasLeft(Lease parent, ManualClock clock) throws Exception {
        assertEquals(List.of("a", "b", "c"), orderAfter(100, parent, clock));
        assertEquals(List.of("c", "b", "a"), orderAfter(101, parent, clock));
    }

    @Test
    void aWaiterWithoutADeadlineIsServedWhenItIsTheOldest(Lease parent, ManualClock clock) throws Exception {
        try (Permit held = limiter.acquire(parent)) {
            queue("patient", Lease.background());
            queue("stale", parent.withTimeout(ofMillis(200)));
            clock.advance(ofMillis(150));
            queue("fresh", parent.withTimeout(ofMillis(200)));
        }
        assertEquals(List.of("patient", "fresh", "stale"), served);
    }

    @Test
    void anOldestWaiterWhoseTimerIsLateDoesNotReverseTheLine(Lease parent, ManualClock clock) throws Exception {
        Permit held = limiter.acquire(parent);
        clock.schedule(ofMillis(200).toNanos(), held::close);
        queue("expired", parent.withTimeout(ofMillis(200)));
        queue("a", parent);
        queue("b", parent);
        clock.advance(ofMillis(200));

        assertEquals(List.of("a", "b"), served);
    }

    @Test
    void theNewestIsPassedOverIfItHasLessLeftThanAHoldTakes(Lease parent, ManualClock clock) throws Exception {
        Permit held = afterHoldsOf20Millis(parent, clock);
        queue("stale", parent.withTimeout(ofMillis(30)));
        clock.advance(ofMillis(20));
        queue("ample", parent.withTimeout(ofMillis(900)));
        queue("enough", parent.withTimeout(ofMillis(50)));
        queue("hopeless", parent.withTimeout(ofMillis(5)));
        held.close();

        assertEquals(List.of("enough", "ample"), served.subList(0, 2));
    }

    @Test
    void soIsTheOldestThoughItHasHardlyWaited(Lease parent, ManualClock clock) throws Exception {
        try (Permit held = afterHoldsOf20Millis(parent, clock)) {
            clock.advance(ofMillis(20));
            queue("hopeless", parent.withTimeout(ofMillis(15)));
            queue("enough", parent.withTimeout(ofMillis(50)));
        }
        assertEquals(List.of("enough", "hopeless"), served);
    }

    @Test
    void oneVeryLongHoldDoesNotUpsetTheOrderAfterIt(Lease parent, ManualClock clock) throws Exception {
        try (Permit held = afterHoldsOf20Millis(parent, clock)) {
            clock.advance(ofHours(1));
            queue("next", parent);
        }
        assertEquals(List.of("a", "b", "c"), orderAfter(1, parent, clock));
    }

    @Test
    void aLongLineOfInstantHoldersFitsTheStackAndKeepsItsOrder(Lease lease) throws Exception {
        LeaseLimiter roomy = LeaseLimiter.of(1, 100_000);
        AtomicInteger turn = new AtomicInteger();
        try (Permit held = roomy.acquire(lease)) {
            for (int i = 0; i < 100_000; i++) {
                int place = i;
                var unused = roomy.acquireAsync(lease).thenAccept(permit -> {
                    turn.compareAndSet(place, place + 1);
                    permit.close();
                });
            }
        }
        assertEquals(100_000, turn.get());
        assertEquals(1, roomy.available());
    }

    @Test
    void aHolderDeepInSuchALineCanWaitForThePermitThatItClosed(Lease lease) throws Exception {
        try (Permit held = limiter.acquire(lease)) {
            for (int i = 0; i < 100; i++) {
                queue("instant", lease);
            }
            var unused = limiter.acquireAsync(lease).thenAccept(permit -> {
                permit.close();
                try (Permit again = limiter.acquire(lease)) {
                    served.add("again");
                } catch (InterruptedException interrupt) {
                    throw new AssertionError(interrupt);
                }
            });
            queue("last", lease);
        }
        assertEquals(List.of("last", "again"), served.subList(100, 102));
    }

    @Test
    void aDependentThatBlocksHoldsUpNoOtherPermit(Lease lease) throws Exception {
        LeaseLimiter two = LeaseLimiter.of(2);
        Permit first = two.acquire(lease);
        Permit second = two.acquire(lease);
        CountDownLatch blocked = new CountDownLatch(1);
        CompletableFuture<Void> proceed = new CompletableFuture<>();
        CompletableFuture<Void> slow = two.acquireAsync(lease).thenAccept(permit -> {
            blocked.countDown();
            proceed.join();
        });
        CompletableFuture<Permit> other = two.acquireAsync(lease);
        new Thread(first::close).start();
        blocked.await();
        second.close();

        assertTrue(other.isDone());
        proceed.complete(null);
        slow.join();
    }

    @Test
    void aDependentSeesItsOwnCurrentLeaseAndNotTheClosers(Lease parent) throws Exception {
        Lease waiters = parent.withCancel();
        Permit held = limiter.acquire(parent);
        CompletableFuture<Lease> seen = waiters.call(() -> limiter.acquireAsync(waiters))
                .thenApply(permit -> {
                    permit.close();
                    return Lease.current();
                });
        parent.withCancel().run(held::close);

        assertSame(waiters, seen.join());
    }

    @Test
    void threadsThatComeAndGoNeverExceedOrLoseThePermits(Lease parent) throws Exception {
        LeaseLimiter two = LeaseLimiter.of(2, 2);
        AtomicInteger holders = new AtomicInteger();
        List<FutureTask<Void>> threads = new ArrayList<>();
        for (int seed = 0; seed < 6; seed++) {
            Random random = new Random(seed);
            threads.add(new FutureTask<>(() -> {
                for (int i = 0; i < 500; i++) {
                    try (CancellableLease lease = parent.withCancel();
                            Permit permit = random.nextBoolean() ? two.acquire(lease) : askAndLeave(two, lease)) {
                        assertTrue(holders.incrementAndGet() <= 2);
                        LockSupport.parkNanos(1);
                        holders.decrementAndGet();
                    } catch (LeaseEndedException | CompletionException leftOrRefused) {
                        assertTrue(Ending.find(leftOrRefused).isPresent());
                    }
                }
                return null;
            }));
        }
        threads.forEach(task -> new Thread(task).start());
        for (FutureTask<Void> thread : threads) {
            thread.get(100, SECONDS);
        }
        assertEquals("LeaseLimiter[2 of 2 permits free, 0 waiting]", two.toString());
    }

    @Test
    void badArgumentsAreRefusedByName() {
        assertEquals(
                "permits must be positive: 0",
                assertThrows(IllegalArgumentException.class, () -> LeaseLimiter.of(0))
                        .getMessage());
        assertEquals(
                "maxWaiters must not be negative: -1",
                assertThrows(IllegalArgumentException.class, () -> LeaseLimiter.of(1, -1))
                        .getMessage());
        assertEquals(
                "lease",
                assertThrows(NullPointerException.class, () -> limiter.acquire(null))
                        .getMessage());
        assertEquals(
                "lease",
                assertThrows(NullPointerException.class, () -> limiter.acquireAsync(null))
                        .getMessage());
    }

    private static Permit askAndLeave(LeaseLimiter limiter, CancellableLease lease) {
        CompletableFuture<Permit> asked = limiter.acquireAsync(lease);
        lease.cancel();
        return asked.join();
    }

    private Permit afterHoldsOf20Millis(Lease parent, ManualClock clock) throws InterruptedException {
        Permit held = limiter.acquire(parent);
        for (int i = 0; i < 200; i++) {
            CompletableFuture<Permit> next = limiter.acquireAsync(parent);
            clock.advance(ofMillis(20));
            held.close();
            held = next.join();
        }
        return held;
    }

    private List<String> orderAfter(long millis, Lease parent, ManualClock clock) throws InterruptedException {
        served.clear();
        try (Permit held = limiter.acquire(parent)) {
            for (String name : List.of("a", "b", "c")) {
                queue(name, parent.withTimeout(ofMillis(200)));
            }
            clock.advance(ofMillis(millis));
        }
        return served;
    }

    private void queue(String name, Lease lease) {
        var unused = limiter.acquireAsync(lease).thenAccept(permit -> {
            served.add(name);
            permit.close();
        });
    }

    private Thread startWaiting(FutureTask<Permit> acquisition) {
        int before = limiter.waiting();
        Thread thread = new Thread(acquisition);
        thread.start();
        // Until it has parked, it could find an ending for itself, and tell the other waiters in the test's place.
        Waits.until(() -> limiter.waiting() > before && Threads.isWaiting(thread));
        return thread;
    }

    private static Ending endingOf(CompletableFuture<Permit> failed) {
        return Ending.find(assertThrows(CompletionException.class, () -> failed.getNow(null)))
                .orElseThrow();
    }
}
