package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.assertCancelled;
import static dev.lease.loom.Work.neverStarted;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static dev.lease.loom.Work.untilEnded;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;

/** A nursery's life: spawning, joining, leaving and nesting. */
@ExtendWith(LeaseExtension.class)
class NurseryTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final Gate release = new Gate();
    private final IOException failure = new IOException("failure");

    @Test
    void outcomesComeInSpawnOrderWhateverTheOrderOfFinishing(Lease lease) throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease, NurseryPolicy.collectAll())) {
            nursery.spawn(after(release, own -> "slowest"));
            nursery.spawn(after(started, own -> {
                own.onEnd(closed -> release.open());
                throw failure;
            }));
            NurseryTask<String> fastest = nursery.spawn(untilEnded(new Gate()));
            fastest.cancel();
            started.open();

            List<Outcome<String>> outcomes = nursery.join();
            Ending ending = assertCancelled(Reason.CANCELLED, fastest.outcome());
            assertEquals(
                    List.of(
                            new Outcome.Value<>(0, "slowest"),
                            new Outcome.Failure<>(1, failure),
                            new Outcome.Cancelled<>(2, ending)),
                    outcomes);
            assertEquals(outcomes, nursery.join());
        }
    }

    @Test
    void eachTaskHasAVirtualThreadAndAChildLeaseOfItsOwn(Lease lease) throws Exception {
        Key<String> user = Key.named("user");
        try (Nursery<Lease> nursery = Nursery.open(lease.withValue(user, "ada"))) {
            for (int i = 0; i < 2; i++) {
                nursery.spawn(own -> {
                    assertTrue(Thread.currentThread().isVirtual());
                    assertSame(own, Lease.current());
                    return own;
                });
            }
            List<Lease> leases = nursery.results();
            assertNotSame(leases.get(0), leases.get(1));
            for (Lease own : leases) {
                assertEquals(Optional.of("ada"), own.value(user));
                assertEquals(Reason.CLOSED, own.ending().orElseThrow().reason());
                assertTrue(own.ending().orElseThrow().originatedAt(own));
            }
            assertFalse(nursery.lease().isActive());
        }
        assertTrue(lease.isActive());
    }

    @Test
    void handlesKeepTheTypesOfAMixedNursery(Lease lease) throws Exception {
        try (Nursery<Object> nursery = Nursery.open(lease)) {
            NurseryTask<String> name = nursery.spawn(own -> "ada");
            NurseryTask<Integer> age = nursery.spawn(after(release, own -> 36));
            nursery.spawn(own -> null);
            assertThrows(IllegalStateException.class, age::get);
            release.open();
            assertEquals(Arrays.asList("ada", 36, null), nursery.results());
            assertEquals(39, name.get().length() + age.get());
        }
    }

    @Test
    void joinWaitsForTheCleanUpOfCancelledTasks(Lease lease) throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease)) {
            nursery.spawn(onceEnded(started, after(release, untilEnded(new Gate()))));
            started.pass();
            assertTrue(nursery.cancel());
            assertFalse(nursery.cancel());
            Waiter<List<Outcome<String>>> joiner = new Waiter<>(nursery::join).assertBlocked();
            release.open();
            assertCancelled(Reason.CANCELLED, joiner.result().getFirst());
        }
        assertTrue(lease.isActive());
    }

    @Test
    void aCancelCarriesItsReasonAndCause(Lease lease) throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease)) {
            nursery.spawn(untilEnded(started));
            nursery.cancel(Reason.SHUTDOWN, failure);
            nursery.spawn(neverStarted());
            Ending ending = assertThrows(LeaseCancelledException.class, nursery::results)
                    .ending();
            assertEquals(Optional.of(failure), ending.cause());
            assertSame(ending, assertCancelled(Reason.SHUTDOWN, nursery.join().getLast()));
        }
    }

    @Test
    void leavingTheBlockEarlyEndsTheRestAsClosedAndWaitsThroughAnInterrupt(Lease lease) throws Exception {
        Nursery<String> nursery = Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(1));
        NurseryTask<String> running = nursery.spawn(onceEnded(started, after(release, untilEnded(new Gate()))));
        NurseryTask<String> queued = nursery.spawn(neverStarted());
        started.pass();
        Waiter<Boolean> leaver = new Waiter<>(() -> {
            nursery.close();
            return Thread.currentThread().isInterrupted();
        });
        leaver.assertBlocked().interrupt();
        leaver.assertBlocked();
        release.open();

        assertTrue(leaver.result(), "the interrupt must stay set");
        assertCancelled(Reason.CLOSED, running.outcome());
        assertCancelled(Reason.CLOSED, queued.outcome());
    }

    @Test
    void anInterruptedJoinCancelsTheTasksAndStillWaitsForThem(Lease lease) throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease)) {
            nursery.spawn(untilEnded(new Gate()));
            nursery.spawn(onceEnded(started, after(release, throwing(failure))));
            started.pass();
            Waiter<List<Outcome<String>>> joiner = new Waiter<>(nursery::join);
            joiner.assertBlocked().interrupt();
            nursery.lease().await();
            joiner.assertBlocked();
            release.open();

            assertArrayEquals(
                    new Throwable[] {failure},
                    assertInstanceOf(InterruptedException.class, joiner.failure())
                            .getSuppressed());
            assertCancelled(Reason.CANCELLED, nursery.join().getFirst());
        }
        assertTrue(lease.isActive());
    }

    @Test
    void aFailureThatNoJoinDeliveredIsReportedOnce(Lease lease) throws Exception {
        Nursery<String> nursery = Nursery.open(lease);
        nursery.spawn(throwing(failure));
        nursery.lease().await();
        nursery.close();
        nursery.close();
        assertEquals(List.of(failure), reported.takeAll());
    }

    @Test
    void aTaskMaySpawnWhileTheOwnerJoinsAndWhatItSpawnsOutlivesIt(Lease lease) throws Exception {
        try (Nursery<String> nursery =
                Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(1))) {
            nursery.spawn(after(release, own -> {
                nursery.spawn(next -> "spawner active: " + own.isActive() + ", own: " + next.isActive());
                return "spawner";
            }));
            Waiter<List<String>> joiner = new Waiter<>(nursery::results).assertBlocked();
            release.open();
            assertEquals(List.of("spawner", "spawner active: false, own: true"), joiner.result());
        }
    }

    @Test
    void aTaskThatSpawnsWhileTheNurseryClosesGetsACancellation(Lease lease) throws Exception {
        Nursery<Object> nursery = Nursery.open(lease);
        nursery.spawn(onceEnded(started, own -> nursery.spawn(neverStarted())));
        started.pass();
        nursery.close();
        assertCancelled(Reason.CLOSED, nursery.join().get(1));
    }

    @Test
    void aJoinedNurseryTakesNoMoreTasks(Lease lease) throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease)) {
            assertEquals(List.of(), nursery.join());
            assertThrows(IllegalStateException.class, () -> nursery.spawn(neverStarted()));
        }
    }

    @Test
    void aTaskCannotJoinOrCloseItsOwnNursery(Lease lease) throws Exception {
        try (Nursery<Boolean> nursery = Nursery.open(lease)) {
            nursery.spawn(own -> {
                assertThrows(IllegalStateException.class, nursery::join);
                assertThrows(IllegalStateException.class, nursery::close);
                return own.isActive();
            });
            assertEquals(List.of(true), nursery.results());
        }
    }

    @Test
    void anOuterFailureReachesNestedTasksAndWaitsForThem(Lease lease) throws Exception {
        CompletableFuture<NurseryTask<String>> nested = new CompletableFuture<>();
        try (Nursery<Object> outer = Nursery.open(lease)) {
            outer.spawn(own -> {
                try (Nursery<String> inner = Nursery.open(own)) {
                    nested.complete(inner.spawn(onceEnded(started, after(release, untilEnded(new Gate())))));
                    return inner.results();
                }
            });
            outer.spawn(after(started, throwing(failure)));
            outer.lease().await();
            Waiter<List<Outcome<Object>>> joiner = new Waiter<>(outer::join).assertBlocked();
            release.open();
            Ending ending =
                    assertCancelled(Reason.SIBLING_FAILED, joiner.result().getFirst());
            assertSame(
                    ending, assertCancelled(Reason.SIBLING_FAILED, nested.join().outcome()));
        }
    }

    @Test
    void aNestedFailureIsItsOuterTasksAlone(Lease lease) throws Exception {
        RuntimeException nested = new IllegalStateException();
        try (Nursery<Object> outer =
                Nursery.open(lease, NurseryPolicy.collectAll().withConcurrency(1))) {
            outer.spawn(own -> Nurseries.all(own, List.of(untilEnded(started), throwing(nested))));
            outer.spawn(Lease::isActive);
            assertEquals(List.of(new Outcome.Failure<>(0, nested), new Outcome.Value<>(1, true)), outer.join());
        }
    }

    @Test
    void aQueuedTaskInheritsFromItsSpawnerAndNotFromTheSiblingBeforeIt(Lease lease) throws Exception {
        InheritableThreadLocal<String> tenant = new InheritableThreadLocal<>();
        tenant.set("spawner");
        try (Nursery<String> nursery =
                Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(1))) {
            nursery.spawn(after(release, own -> {
                tenant.set("sibling");
                return tenant.get();
            }));
            nursery.spawn(own -> tenant.get());
            release.open();
            assertEquals(List.of("sibling", "spawner"), nursery.results());
        } finally {
            tenant.remove();
        }
    }

    @Test
    void nullArgumentsAreNamed(Lease lease) {
        try (Nursery<String> nursery = Nursery.open(lease)) {
            Map<String, Executable> calls = Map.of(
                    "parent", () -> Nursery.open(null),
                    "timeout", () -> Nursery.open(lease, (Duration) null),
                    "policy", () -> Nursery.open(lease, (NurseryPolicy) null),
                    "task", () -> nursery.spawnInterruptibly(null),
                    "reason", () -> nursery.cancel(null, null));
            calls.forEach((name, call) -> assertEquals(
                    name, assertThrows(NullPointerException.class, call).getMessage()));
        }
    }
}
