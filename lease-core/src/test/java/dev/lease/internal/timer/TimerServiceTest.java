package dev.lease.internal.timer;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import dev.lease.Registration;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TimerServiceTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private final AtomicInteger startsToFail = new AtomicInteger();
    private final Error noThread = new OutOfMemoryError("unable to create native thread");

    private final ThreadFactory factory = body -> {
        if (startsToFail.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
            throw noThread;
        }
        Thread thread = new Thread(body);
        thread.setDaemon(true);
        threads.add(thread);
        return thread;
    };

    private final TimerService timer = new TimerService(factory, TimeUnit.MILLISECONDS.toNanos(30));

    private Registration after(Duration delay, Runnable task) {
        return timer.schedule(System.nanoTime() + delay.toNanos(), task);
    }

    private void assertFires(Duration delay) {
        CountDownLatch fired = new CountDownLatch(1);
        Registration registration = after(delay, fired::countDown);
        Waits.pass(fired);
        assertFalse(registration.remove());
    }

    private void awaitExit() {
        Waits.until("the threads exit", () -> threads.stream().allMatch(t -> t.getState() == Thread.State.TERMINATED));
    }

    @Test
    void l10_threadsStartOnDemandExitWhenIdleAndComeBack() {
        assertEquals(List.of(), threads);
        for (int round = 0; round < 3; round++) {
            assertFires(ofMillis(1));
            awaitExit();
        }
    }

    @Test
    void l10_aDistantTimerCausesNoWakeUpsAndItsRemovalLetsTheThreadGo() {
        Registration distant = after(ofDays(30), () -> fail("fired"));
        long driver = threads.get(0).getId();
        Supplier<Long> parks =
                () -> ManagementFactory.getThreadMXBean().getThreadInfo(driver).getWaitedCount();
        Waits.until("the driver stays parked for several idle periods", () -> {
            long before = parks.get();
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(150));
            return before > 0 && parks.get() == before; // a driver that starts late skips its first nap
        });
        assertTrue(distant.remove());
        awaitExit();
    }

    @Test
    void l10_aNearTimerWakesADriverThatIsWaitingForADistantOne() {
        try (Registration distant = after(ofDays(30), () -> fail("fired"))) {
            assertFires(ofMillis(100));
            assertFires(ofMillis(1));
        }
    }

    @Test
    void l7_theFurthestTimeThatCanBeWrittenIsNotTakenForThePast() {
        assertFires(ofMillis(1));
        Registration furthest = after(Duration.ofNanos(Long.MAX_VALUE), () -> {});
        assertFires(ofMillis(1));
        assertTrue(furthest.remove());
    }

    @Test
    void aTimeLongPastIsDueAtOnce() {
        assertFires(ofDays(-365 * 290));
    }

    @Test
    void armingAndDisarmingDoesNotWakeTheDriverEachTime() {
        TimerService patient = new TimerService(factory, TimeUnit.SECONDS.toNanos(20));
        for (int i = 0; i < 200_000; i++) {
            patient.schedule(System.nanoTime() + 10_000_000_000L, () -> {}).remove();
        }
        long parks = ManagementFactory.getThreadMXBean()
                .getThreadInfo(threads.get(0).getId())
                .getWaitedCount();
        assertTrue(parks < 50, parks + " parks");
    }

    @Test
    void l10_blockedTasksDelayNoOther() {
        CountDownLatch entered = new CountDownLatch(20);
        CountDownLatch release = new CountDownLatch(1);
        for (int i = 0; i < 20; i++) {
            after(ofMillis(1), () -> {
                entered.countDown();
                Waits.pass(release);
            });
        }
        Waits.pass(entered);
        assertFires(ofMillis(1));
        release.countDown();
        awaitExit();
    }

    @Test
    void l10_aBurstDoesNotCreateAThreadEach() {
        CountDownLatch fired = new CountDownLatch(50_000);
        long due = System.nanoTime() + 50_000_000;
        for (int i = 0; i < 50_000; i++) {
            timer.schedule(due + i, fired::countDown);
        }
        Waits.pass(fired);
        assertTrue(threads.size() < 50, threads.size() + " threads");
    }

    @Test
    void l10_beyondItsBoundTasksWaitForAThreadAndNoneIsLost() {
        CountDownLatch entered = new CountDownLatch(TimerCrew.MAX_RUNNERS);
        CountDownLatch release = new CountDownLatch(1);
        CountDownLatch done = new CountDownLatch(300);
        for (int i = 0; i < 300; i++) {
            after(ofMillis(1), () -> {
                entered.countDown();
                Waits.pass(release);
                done.countDown();
            });
        }
        Waits.pass(entered);
        Waits.until("the driver has nothing to do", () -> alive() == TimerCrew.MAX_RUNNERS);
        release.countDown();
        Waits.pass(done);
        awaitExit();
        assertFires(ofMillis(1));
    }

    private long alive() {
        return threads.stream().filter(Thread::isAlive).count();
    }

    @Test
    void aRepeatableTaskIsRunAgainUntilThereIsRoom() {
        AtomicInteger failures = new AtomicInteger(3);
        CountDownLatch done = new CountDownLatch(1);
        Repeatable task = () -> {
            if (failures.getAndDecrement() > 0) {
                throw new OutOfMemoryError();
            }
            done.countDown();
        };
        after(ofMillis(1), task);
        Waits.pass(done);
    }

    @Test
    void attemptsToStartAThreadDoNotMultiplyWithTheTimersArmed() throws Exception {
        startsToFail.set(Integer.MAX_VALUE);
        CountDownLatch fired = new CountDownLatch(10_000);
        long start = System.nanoTime();
        for (int i = 0; i < 10_000; i++) {
            after(ofMillis(1), fired::countDown);
        }
        while (Integer.MAX_VALUE - startsToFail.get() < 40) {
            after(ofMillis(1), () -> {}).remove();
        }
        int attempts = Integer.MAX_VALUE - startsToFail.getAndSet(0);
        long periods = (System.nanoTime() - start) / 10_000_000;
        // In each period one attempt is the timed retry, and this thread may make one while that is under way.
        assertTrue(attempts <= 2 * (periods + 1), attempts + " attempts in " + periods + " periods");
        Waits.pass(fired);
        assertSame(noThread, reported.take());
    }

    @Test
    void survivesAnErrorAndInterrupts() throws Exception {
        Error thrown = new StackOverflowError();
        CompletableFuture<Boolean> inheritedInterrupt = new CompletableFuture<>();
        long due = System.nanoTime() + 20_000_000;
        timer.schedule(due, () -> {
            Thread.currentThread().interrupt();
            throw thrown;
        });
        timer.schedule(
                due + 1,
                () -> inheritedInterrupt.complete(Thread.currentThread().isInterrupted()));
        assertSame(thrown, reported.take());
        assertFalse(inheritedInterrupt.get(30, TimeUnit.SECONDS));

        CountDownLatch fired = new CountDownLatch(1);
        after(ofMillis(20), fired::countDown);
        threads.forEach(Thread::interrupt);
        Waits.pass(fired);
        awaitExit();
    }

    @Test
    void losesNoDeadlineWhenTheFirstThreadCannotStart() throws Exception {
        startsToFail.set(3);
        assertFires(ofMillis(1));
        assertSame(noThread, reported.take());
    }

    @Test
    void losesNoDeadlineWhenNoSecondThreadCanStart() throws Exception {
        TimerService patient = new TimerService(factory, TimeUnit.SECONDS.toNanos(20));
        CountDownLatch fired = new CountDownLatch(3);
        try (Registration keepsTheDriver = patient.schedule(System.nanoTime() + Nanos.MAX, () -> {})) {
            Waits.until("it drives", () -> LockSupport.getBlocker(threads.get(0)) == patient);
            startsToFail.set(Integer.MAX_VALUE);
            for (int i = 1; i <= 3; i++) {
                patient.schedule(System.nanoTime() + i * 5_000_000L, fired::countDown);
            }
            Waits.pass(fired);
            assertEquals(1, threads.size());
            assertSame(noThread, reported.take());
        } finally {
            startsToFail.set(0);
        }
    }
}
