package dev.lease.internal.tree;

import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.HookedClock;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.Threads;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ChildJvm;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeaseExtension.class)
class ListenerTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<String> log = new ArrayList<>();

    private Registration listen(Lease lease, String name) {
        return lease.onEnd(ending -> log.add(name));
    }

    @Test
    void l8_runsOnceUnlessRemoved(CancellableLease root) {
        Registration kept = listen(root, "kept");
        Registration removed = listen(root, "removed");
        assertTrue(removed.remove());
        assertFalse(removed.remove());
        root.cancel();
        assertFalse(kept.remove());
        assertFalse(listen(root, "late").remove());
        assertEquals(List.of("kept", "late"), log);
    }

    @Test
    void l8_aListenerOnALeaseThatNeverEndsIsRemovedOnce() {
        Registration registration = listen(Lease.background(), "never");
        assertTrue(registration.remove());
        assertFalse(registration.remove());
    }

    @Test
    void l8_ancestorsComeFirstThenRegistrationOrder(CancellableLease root) {
        Lease child = root.withCancel();
        Lease deep = ScaleTest.chain(child, 200, Lease::withCancel).get(199);
        listen(root.linkedTo(deep), "link");
        listen(deep, "deep");
        listen(child, "child 1");
        listen(root, "root 1");
        listen(child.withValue(Key.named("k"), 1), "child 2");
        listen(root, "root 2");
        root.cancel();
        assertEquals(List.of("root 1", "root 2", "child 1", "child 2", "deep", "link"), log);
    }

    @Test
    void l8_removeDoesNotWaitForARunningListener(CancellableLease root) throws Exception {
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch release = new CountDownLatch(1);
        Registration running = root.onEnd(ending -> {
            entered.countDown();
            Waits.pass(release);
        });
        Registration queued = listen(root, "queued");
        Threads.Running<Boolean> canceller = Threads.start(root::cancel);
        Waits.pass(entered);
        assertFalse(running.remove());
        assertTrue(queued.remove());
        release.countDown();
        assertTrue(canceller.result());
        assertEquals(List.of(), log);
    }

    @Test
    void l8_aListenerThatJustMissesTheCancelRunsAndLeavesNothing() {
        HookedClock clock = new HookedClock();
        CancellableLease top = Lease.background(clock).withCancel();
        CancellableLease parent = top.withCancel();
        clock.duringNextSchedule(parent::cancel);
        listen(parent.withTimeout(ofSeconds(1)), "heard");
        assertEquals(List.of("heard"), log);
        assertEquals(0, clock.pendingTimers());
        assertEquals(1, LeaseTree.of(top).size());
    }

    @Test
    void l8_twoFirstListenersShareOneTimer() {
        HookedClock clock = new HookedClock();
        CancellableLease top = Lease.background(clock).withCancel();
        Lease lease = top.withTimeout(ofSeconds(1));
        clock.duringNextSchedule(() -> listen(lease, "overtaking"));
        listen(lease, "overtaken");
        assertEquals(1, clock.pendingTimers());
        top.cancel();
        assertEquals(List.of("overtaking", "overtaken"), log);
    }

    @Test
    void l8_aLinkWhoseFirstParentEndsWhileItJoinsTheSecondLeavesNothing() {
        HookedClock clock = new HookedClock();
        CancellableLease first = Lease.background(clock).withCancel();
        Lease second = Lease.background(clock).withTimeout(ofSeconds(1));
        clock.duringNextSchedule(first::cancel);
        listen(first.linkedTo(second), "heard");
        assertEquals(List.of("heard"), log);
        assertEquals(0, clock.pendingTimers());
        assertEquals(1, LeaseTree.of(second).size());
    }

    @Test
    void l8_aGraceThatIsOverBeforeItsTimerIsArmedIsStillTold() {
        HookedClock clock = new HookedClock();
        CancellableLease parent = Lease.background(clock).withCancel();
        listen(parent.withGrace(ofSeconds(1)), "heard");
        clock.duringNextSchedule(() -> clock.pass(ofSeconds(1)));
        parent.cancel();
        assertEquals(List.of("heard"), log);
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void l8_aChildsOwnDeadlineIsToldByItsOwnTimer() {
        HookedClock clock = new HookedClock();
        CancellableLease parent = Lease.background(clock).withCancel();
        parent.withTimeout(ofSeconds(1)).onEnd(ending -> log.add(ending.reason().name()));
        clock.pass(ofSeconds(1));
        parent.cancel();
        clock.fireTimers();
        assertEquals(List.of("TIMED_OUT"), log);
    }

    @Test
    void l9_aListenerMayUseLeasesFromAnyThread(CancellableLease root) {
        Lease child = root.withCancel();
        Registration later = listen(child, "removed");
        root.onEnd(ending -> {
            Threads.Running<Boolean> elsewhere = Threads.start(() -> {
                listen(child.withCancel(), "nested");
                return !root.cancel() && later.remove();
            });
            Waits.until("the other thread is done", elsewhere.task()::isDone);
        });
        root.cancel();
        assertEquals(List.of("nested"), log);
    }

    @Test
    void l9_errorsAndRejectionsAreReportedAndTheRestStillRun(CancellableLease root) throws Exception {
        Error thrown = new StackOverflowError();
        RuntimeException rejection = new RejectedExecutionException();
        RuntimeException thrownOnExecutor = new IllegalStateException();
        List<Runnable> queue = new ArrayList<>();
        root.onEnd(ending -> {
            throw thrown;
        });
        root.onEnd(
                task -> {
                    throw rejection;
                },
                ending -> log.add("rejected"));
        root.onEnd(queue::add, ending -> {
            log.add("on the executor");
            throw thrownOnExecutor;
        });
        listen(root, "last");
        assertTrue(root.cancel());
        queue.forEach(Runnable::run);
        assertEquals(List.of("last", "on the executor"), log);
        assertEquals(
                List.of(thrown, rejection, thrownOnExecutor),
                List.of(reported.take(), reported.take(), reported.take()));
    }

    @Test
    void l9_aClockThatCannotScheduleFailsTheRegistrationAndLeavesNothing() {
        HookedClock clock = new HookedClock();
        CancellableLease top = Lease.background(clock).withCancel();
        Lease timed = Lease.background(clock).withTimeout(ofSeconds(1));
        clock.duringNextSchedule(() -> {
            throw new RejectedExecutionException();
        });
        assertThrows(RejectedExecutionException.class, () -> listen(top.linkedTo(timed), "never"));
        assertEquals(1, LeaseTree.of(top).size());
        top.cancel();
        assertEquals(List.of(), log);
    }

    @Test
    void l8_aListenerAddedAfterAnUnnoticedDeadlineRunsOnTheCallingThread() {
        HookedClock clock = new HookedClock();
        Lease lease = Lease.background(clock).withTimeout(Duration.ofSeconds(1));
        clock.pass(Duration.ofSeconds(1));
        List<String> events = new ArrayList<>();
        clock.duringNextSchedule(() -> events.add("armed a timer, whose thread could take the listener"));
        lease.onEnd(ending -> events.add("ran"));
        assertEquals(List.of("ran"), events);
    }

    @Test
    void l9_aClockThatFailsToDisarmIsReportedAndTheListenerStillRuns() throws InterruptedException {
        RuntimeException broken = new IllegalStateException("cannot disarm");
        LeaseClock clock = new LeaseClock() {
            @Override
            public long nanoTime() {
                return 0;
            }

            @Override
            public Registration schedule(long dueNanoTime, Runnable task) {
                return () -> {
                    throw broken;
                };
            }
        };
        CancellableLease lease = Lease.background(clock).withTimeout(Duration.ofSeconds(1));
        List<Ending> heard = new ArrayList<>();
        lease.onEnd(heard::add);
        assertTrue(lease.cancel());
        assertEquals(List.of(lease.ending().orElseThrow()), heard);
        assertSame(broken, reported.take());
    }

    @Test
    void l8_aDeadlineThatPassesWhileTheListenerJoinsIsNotMissed() {
        HookedClock clock = new HookedClock();
        Lease lease = Lease.background(clock).withTimeout(Duration.ofSeconds(1));
        clock.duringNextSchedule(() -> clock.pass(Duration.ofSeconds(1)));
        List<Reason> heard = new ArrayList<>();
        lease.onEnd(ending -> heard.add(ending.reason()));
        assertEquals(List.of(Reason.TIMED_OUT), heard);
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    @Tag("slow")
    void l9_byDefaultErrorsAreLoggedAndSoIsAFailingHandler(@TempDir Path scratch) throws Exception {
        String output = ChildJvm.run(scratch, Unhandled.class);
        for (String expected : List.of("WARNING", "first failure", "second failure", "handler failure")) {
            assertTrue(output.contains(expected), output);
        }
    }

    static final class Unhandled {
        private Unhandled() {}

        public static void main(String[] args) {
            Locale.setDefault(Locale.ROOT);
            LeaseErrors.report(new IllegalStateException("first failure"));
            LeaseErrors.setHandler(error -> {
                throw new IllegalStateException("handler failure");
            });
            LeaseErrors.report(new IllegalStateException("second failure"));
        }
    }
}
