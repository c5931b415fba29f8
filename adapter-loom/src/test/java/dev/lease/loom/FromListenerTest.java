package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.assertCancelled;
import static dev.lease.loom.Work.untilInterrupted;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.LeaseExtension;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Closing or awaiting from a listener does not deadlock, whatever the tasks are waiting for. */
@ExtendWith(LeaseExtension.class)
class FromListenerTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate release = new Gate();

    /** Blocks on a socket that only a listener of its own lease closes. */
    private static LeaseTask<Object> accepting(Gate started) {
        return own -> {
            try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                LeaseBlocking.closeOnEnd(own, server);
                started.open();
                return server.accept();
            }
        };
    }

    @Test
    void aNurseryClosesThoughItsTasksWaitForInterruptsStreamsAndLaterListeners(CancellableLease session)
            throws Exception {
        Gate started = new Gate(3);
        Nursery<Object> nursery = Nursery.open(session);
        LeaseBlocking.closeOnEnd(session, nursery);
        Flow.Publisher<Object> silent = subscriber -> started.open();
        List<NurseryTask<Object>> tasks = List.of(
                nursery.spawnInterruptibly(untilInterrupted(started)),
                nursery.spawn(accepting(started)),
                nursery.spawn(own -> LeaseFlows.iterate(own, silent).iterator().next()));
        started.pass();
        assertTrue(new Waiter<>(session::cancel).result());
        tasks.forEach(task -> assertCancelled(Reason.CANCELLED, task.outcome()));
    }

    @Test
    void aDeadlinesListenerMayJoin(Lease root, ManualClock clock) throws Exception {
        Gate started = new Gate();
        Lease session = root.withTimeout(Duration.ofSeconds(1));
        Nursery<Object> nursery = Nursery.open(session);
        CompletableFuture<List<Outcome<Object>>> joined = inListener(session, unused -> nursery.join());
        nursery.spawn(accepting(started));
        started.pass();
        new Waiter<>(() -> {
                    clock.advance(Duration.ofSeconds(1));
                    return null;
                })
                .result();
        assertCancelled(Reason.TIMED_OUT, joined.get(30, SECONDS).getFirst());
    }

    @Test
    void aTaskOrANestedOneMayEndTheLeaseThatClosesItsNursery(Lease root) throws Exception {
        for (boolean nested : List.of(false, true)) {
            CancellableLease session = root.withCancel();
            Nursery<Object> nursery = Nursery.open(root);
            LeaseBlocking.closeOnEnd(session, nursery);
            LeaseTask<Object> cancelling = own -> session.cancel();
            nursery.spawn(
                    nested ? own -> Nurseries.all(own, List.of(cancelling)).getFirst() : cancelling);
            assertEquals(List.of(true), new Waiter<>(nursery::results).result());
            assertFalse(session.isActive());
        }
    }

    @Test
    void aListenerMayWaitForATaskToStop(CancellableLease session) throws Exception {
        Gate started = new Gate();
        RunningTask<Object> task = LoomLeases.start(session, accepting(started));
        var stopped = inListener(session, unused -> task.awaitStopped(Duration.ofSeconds(20)));
        started.pass();
        session.cancel();
        assertTrue(stopped.get(30, SECONDS));
    }

    @Test
    void aListenerOfATasksOwnLeaseMayWaitForItsResult(Lease lease) throws Exception {
        RunningTask<String> awaited = LoomLeases.start(lease, after(release, own -> "value"));
        RunningTask<String> joined = LoomLeases.start(lease, after(release, own -> "value"), value -> {
            throw new AssertionError("discarded as well");
        });
        var results = List.of(
                inListener(awaited.lease(), unused -> awaited.await()),
                inListener(
                        joined.lease(), unused -> joined.toCompletableFuture().join()));
        release.open();
        for (var result : results) {
            assertEquals("value", result.get(30, SECONDS));
        }
        joined.awaitStopped();
        assertEquals("value", joined.await());
    }

    @Test
    void aListenerMayJoinTheFutureOfATaskThatTheSameEndingCancels(CancellableLease session) throws Exception {
        CompletableFuture<RunningTask<Object>> task = new CompletableFuture<>();
        var failure = inListener(
                session,
                unused -> assertThrows(RuntimeException.class, task.join().toCompletableFuture()::join));
        task.complete(LoomLeases.start(session, Lease::await));
        assertTrue(new Waiter<>(session::cancel).result());
        assertEquals(session.ending(), Ending.find(failure.get(30, SECONDS)));
    }

    @Test
    void aListenerMayJoinTheFutureOfATaskThatWaitsForALaterListener(Lease root) throws Exception {
        CancellableLease session = root.withCancel();
        RunningTask<String> task = LoomLeases.start(root, after(release, own -> "value"));
        var joined = inListener(session, unused -> task.toCompletableFuture().join());
        session.onEnd(ending -> release.open());
        assertTrue(new Waiter<>(session::cancel).result());
        assertEquals("value", joined.get(30, SECONDS));
    }

    @Test
    void aListenerMayDrainAStreamThatALaterListenerCompletes(Lease root) throws Exception {
        CancellableLease session = root.withCancel();
        Flow.Publisher<String> last = LoomLeases.publisher(root, (own, sink) -> {
            release.pass();
            sink.emit("goodbye");
        });
        var drained = inListener(session, unused -> {
            try (var items = LeaseFlows.iterate(root, last)) {
                return items.iterator().next();
            }
        });
        session.onEnd(ending -> release.open());
        assertTrue(new Waiter<>(session::cancel).result());
        assertEquals("goodbye", drained.get(30, SECONDS));
    }

    @Test
    void aListenerMayMapItemsThatWaitForALaterListener(Lease root) throws Exception {
        CancellableLease session = root.withCancel();
        var mapped = inListener(
                session,
                unused -> Nurseries.map(root, 1, List.of(1, 2), (own, item) -> {
                    release.pass();
                    return item;
                }));
        session.onEnd(ending -> release.open());
        assertTrue(new Waiter<>(session::cancel).result());
        assertEquals(List.of(1, 2), mapped.get(30, SECONDS));
    }

    private static <T> CompletableFuture<T> inListener(Lease lease, LeaseTask<T> wait) {
        CompletableFuture<T> result = new CompletableFuture<>();
        lease.onEnd(ending -> {
            try {
                result.complete(wait.call(lease));
            } catch (Exception failure) {
                result.completeExceptionally(failure);
            }
        });
        return result;
    }
}
