package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.neverStarted;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static dev.lease.loom.Work.untilEnded;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;

@ExtendWith(LeaseExtension.class)
class LoomLeasesTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final Gate release = new Gate();

    @Test
    void aTaskRunsOnAVirtualThreadWithItsOwnLeaseCurrent(Lease lease) throws Exception {
        Key<String> user = Key.named("user");
        Lease own = LoomLeases.call(lease.withValue(user, "ada"), SECOND, given -> {
            assertTrue(Thread.currentThread().isVirtual());
            assertSame(given, Lease.current());
            return given;
        });
        assertEquals(Optional.of("ada"), own.value(user));
        assertEquals(Optional.of(SECOND), own.remaining());
        assertEquals(Reason.CLOSED, own.ending().orElseThrow().reason());
        assertTrue(lease.isActive());
    }

    @Test
    void nullIsAValue(Lease lease) throws Exception {
        assertNull(LoomLeases.call(lease, own -> null));
    }

    @Test
    void uncheckedFailuresPassThroughAndCheckedOnesAreWrapped(Lease lease) {
        RuntimeException unchecked = new IllegalStateException();
        IOException checked = new IOException();
        Error error = new StackOverflowError();
        assertSame(unchecked, assertThrows(RuntimeException.class, () -> LoomLeases.call(lease, throwing(unchecked))));
        assertSame(
                checked,
                assertThrows(CompletionException.class, () -> LoomLeases.call(lease, throwing(checked)))
                        .getCause());
        assertSame(
                error,
                assertThrows(
                        Error.class,
                        () -> LoomLeases.call(lease, own -> {
                            throw error;
                        })));
    }

    @Test
    void nothingStartsUnderAnEndedLease(CancellableLease lease) throws Exception {
        lease.cancel();
        RunningTask<String> task = LoomLeases.start(lease, neverStarted());
        assertTrue(task.awaitStopped(Duration.ZERO));
        assertSame(
                lease.ending().orElseThrow(),
                assertThrows(LeaseCancelledException.class, task::await).ending());
        assertTrue(task.toCompletableFuture().isCompletedExceptionally());
    }

    @Test
    void anInterruptedCallerStartsNothing(Lease lease) {
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> LoomLeases.call(lease, neverStarted()));
        assertFalse(Thread.interrupted());
    }

    @Test
    void theResultSettlesWhenTheLeaseEndsAndTheWorkStopsLater(Lease lease, ManualClock clock) throws Exception {
        List<String> discarded = new CopyOnWriteArrayList<>();
        RunningTask<String> task =
                LoomLeases.start(lease, SECOND, onceEnded(started, after(release, own -> "late")), discarded::add);
        started.pass();
        clock.advance(SECOND);

        assertTrue(assertThrows(DeadlineExceededException.class, task::await)
                .ending()
                .originatedAt(task.lease()));
        assertTrue(task.toCompletableFuture().isDone());
        assertFalse(task.awaitStopped(Duration.ofMillis(1)));

        release.open();
        task.awaitStopped();
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void cancellingTheHandleEndsTheChildAlone(Lease lease) throws Exception {
        RunningTask<String> task = LoomLeases.start(lease, untilEnded(started));
        started.pass();
        assertTrue(task.cancel());
        assertFalse(task.cancel());
        assertEquals(
                Reason.CANCELLED,
                assertThrows(LeaseCancelledException.class, task::await)
                        .ending()
                        .reason());
        task.awaitStopped(); // its own thread may have found the ending first
        assertInstanceOf(
                LeaseCancelledException.class, task.toCompletableFuture().exceptionNow());
        assertTrue(lease.isActive());
    }

    @Test
    void completingTheFutureInAnyWayCancelsTheTask(Lease lease) throws Exception {
        List<Consumer<CompletableFuture<String>>> ways = List.of(
                future -> future.cancel(false),
                future -> future.complete("mine"),
                future -> future.completeExceptionally(new TimeoutException()));
        for (Consumer<CompletableFuture<String>> way : ways) {
            RunningTask<String> task = LoomLeases.start(lease, untilEnded(started));
            way.accept(task.toCompletableFuture());
            assertEquals(Reason.CANCELLED, task.lease().ending().orElseThrow().reason());
            task.awaitStopped();
        }
        assertTrue(lease.isActive());
    }

    @Test
    void aValueThatWinsTheLeaseButLosesTheFutureIsDiscarded(Lease lease) throws Exception {
        List<String> discarded = new CopyOnWriteArrayList<>();
        RunningTask<String> task = LoomLeases.start(lease, after(release, own -> "value"), discarded::add);
        task.lease().onEnd(closed -> task.toCompletableFuture().cancel(false));
        release.open();
        task.awaitStopped();
        assertEquals(List.of("value"), discarded);
        assertThrows(CancellationException.class, task::await);
    }

    @Test
    void interruptingEitherWaitEndsTheChildAlone(Lease lease) throws Exception {
        RunningTask<String> awaited = LoomLeases.start(lease, untilEnded(started));
        RunningTask<String> joined = LoomLeases.start(lease, untilEnded(started));
        Waiter<String> waiter = new Waiter<>(awaited::await).assertBlocked();
        waiter.interrupt();
        assertSame(
                waiter.failure(), awaited.lease().ending().orElseThrow().cause().orElseThrow());
        assertInstanceOf(InterruptedException.class, waiter.failure());

        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, joined::awaitStopped);
        assertEquals(Reason.CANCELLED, joined.lease().ending().orElseThrow().reason());
        assertTrue(lease.isActive());
    }

    @Test
    void anInterruptAfterTheResultDoesNotLoseIt(Lease lease) throws Exception {
        RunningTask<String> task = LoomLeases.start(lease, own -> "value");
        task.awaitStopped();
        Thread.currentThread().interrupt();
        assertEquals("value", task.await());
        assertTrue(Thread.interrupted());
    }

    @Test
    void aLateErrorIsReportedUnlessTheEndingProvokedIt(Lease lease) throws Exception {
        IOException unrelated = new IOException("disk full");
        Gate both = new Gate(2);
        List<RunningTask<String>> tasks = List.of(
                LoomLeases.start(lease, untilEnded(both)),
                LoomLeases.start(lease, onceEnded(both, throwing(unrelated))));
        both.pass();
        for (RunningTask<String> task : tasks) {
            task.cancel();
            task.awaitStopped();
        }
        assertEquals(List.of(unrelated), reported.takeAll());
    }

    @Test
    void aFailingDiscardHookIsReported(Lease lease) throws Exception {
        RuntimeException broken = new IllegalStateException();
        RunningTask<String> task = LoomLeases.start(lease, onceEnded(started, own -> "late"), late -> {
            throw broken;
        });
        started.pass();
        task.cancel();
        task.awaitStopped();
        assertEquals(List.of(broken), reported.takeAll());
    }

    @Test
    void aTaskCannotWaitForItsOwnThread(Lease lease) {
        CompletableFuture<RunningTask<Boolean>> self = new CompletableFuture<>();
        self.complete(LoomLeases.start(lease, own -> self.get(30, SECONDS).awaitStopped(SECOND)));
        assertThrows(IllegalStateException.class, self.join()::await);
    }

    @Test
    void theCurrentLeaseDoesNotLeakIntoAThreadThatTheTaskStarts(Lease lease) throws Exception {
        assertSame(Lease.background(), LoomLeases.call(lease, own -> new Waiter<>(Lease::current).result()));
    }

    @Test
    void workStartedUnderADetachedLeaseOutlivesItsStarter(Lease lease) throws Exception {
        RunningTask<Boolean> background =
                LoomLeases.call(lease, own -> LoomLeases.start(own.detached(), after(release, Lease::isActive)));
        release.open();
        assertTrue(background.await());
    }

    @Test
    void aTaskRunsUnderTheLeaseItWasGivenAndNotTheStartersCurrentOne(Lease lease) throws Exception {
        CancellableLease ambient = lease.withCancel();
        ambient.cancel();
        assertTrue(ambient.<Boolean>call(
                () -> LoomLeases.call(lease, own -> Lease.current().isActive())));
    }

    @Test
    void cancellingTheFutureEndsTheLeaseBeforeItsDependentsRun(Lease lease) throws Exception {
        RunningTask<String> task = LoomLeases.start(lease, Work.untilEnded(started));
        started.pass();
        CompletableFuture<Boolean> sawActive =
                task.toCompletableFuture().handle((value, error) -> task.lease().isActive());
        task.toCompletableFuture().cancel(true);
        assertFalse(sawActive.get());
        task.awaitStopped();
    }

    @Test
    void nullArgumentsAreNamed(Lease lease) {
        Map<String, Executable> calls = Map.of(
                "parent", () -> LoomLeases.start(null, neverStarted()),
                "timeout", () -> LoomLeases.start(lease, (Duration) null, neverStarted()),
                "task", () -> LoomLeases.callInterruptibly(lease, null),
                "discard", () -> LoomLeases.start(lease, SECOND, neverStarted(), null));
        calls.forEach((name, call) -> assertEquals(
                name, assertThrows(NullPointerException.class, call).getMessage()));
    }
}
