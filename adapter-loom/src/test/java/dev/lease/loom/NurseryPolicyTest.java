package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.assertCancelled;
import static dev.lease.loom.Work.failureOf;
import static dev.lease.loom.Work.neverStarted;
import static dev.lease.loom.Work.onceEnded;
import static dev.lease.loom.Work.throwing;
import static dev.lease.loom.Work.untilEnded;
import static dev.lease.loom.Work.untilInterrupted;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Named.named;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a failure, a timeout and the limits do under each policy. */
@ExtendWith(LeaseExtension.class)
class NurseryPolicyTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final Gate release = new Gate();
    private final RuntimeException failure = new IllegalStateException("failure");

    static List<Named<NurseryPolicy>> policies() {
        return List.of(
                named("fail fast", NurseryPolicy.failFast()),
                named("cancel remaining", NurseryPolicy.cancelRemaining()),
                named("collect all", NurseryPolicy.collectAll()));
    }

    @Test
    void failFastEndsAllOthersWithTheFailureAsCause(Lease lease) throws Exception {
        Gate both = new Gate(2);
        try (Nursery<String> nursery =
                Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(3))) {
            nursery.spawn(untilEnded(both));
            nursery.spawnInterruptibly(untilInterrupted(both));
            nursery.spawn(after(release, throwing(failure)));
            nursery.spawn(neverStarted());
            both.pass();
            release.open();

            List<Outcome<String>> outcomes = nursery.join();
            assertSame(failure, failureOf(outcomes.get(2)));
            for (int other : List.of(0, 1, 3)) {
                assertEquals(
                        Optional.of(failure),
                        assertCancelled(Reason.SIBLING_FAILED, outcomes.get(other))
                                .cause());
            }
        }
        assertTrue(lease.isActive());
    }

    @Test
    void resultsThrowsTheFirstFailureInTimeWithTheOthersSuppressedOnce(Lease lease) {
        IOException later = new IOException("later");
        Gate both = new Gate(2);
        try (Nursery<String> nursery = Nursery.open(lease)) {
            nursery.spawn(onceEnded(both, throwing(later)));
            nursery.spawn(onceEnded(both, throwing(failure)));
            nursery.spawn(after(both, throwing(failure)));
            for (int i = 0; i < 2; i++) {
                assertSame(failure, assertThrows(IllegalStateException.class, nursery::results));
            }
            assertArrayEquals(new Throwable[] {later}, failure.getSuppressed());
        }
    }

    @Test
    void cancelRemainingLetsRunningTasksFinishAndStartsNoOthers(Lease lease) throws Exception {
        Gate fail = new Gate();
        try (Nursery<Boolean> nursery =
                Nursery.open(lease, NurseryPolicy.cancelRemaining().withConcurrency(2))) {
            nursery.spawn(own -> {
                started.open();
                release.pass();
                return own.isActive();
            });
            NurseryTask<Boolean> failing = nursery.spawn(after(fail, throwing(failure)));
            nursery.spawn(neverStarted());
            started.pass();
            fail.open();
            failing.thread.join();
            nursery.spawn(neverStarted());
            release.open();

            List<Outcome<Boolean>> outcomes = nursery.join();
            assertEquals(
                    List.of(new Outcome.Value<>(0, true), new Outcome.Failure<>(1, failure)), outcomes.subList(0, 2));
            for (int unstarted : List.of(2, 3)) {
                assertEquals(
                        Optional.of(failure),
                        assertCancelled(Reason.SIBLING_FAILED, outcomes.get(unstarted))
                                .cause());
            }
        }
    }

    @ParameterizedTest
    @MethodSource("policiesThatStop")
    void nothingStartsWhileTheListenersOfAFailedTaskRun(NurseryPolicy policy, Lease lease) throws Exception {
        Gate failed = new Gate();
        try (Nursery<Object> nursery = Nursery.open(lease, policy.withConcurrency(2))) {
            NurseryTask<Object> sibling = nursery.spawn(own -> {
                started.open();
                failed.pass();
                return null;
            });
            nursery.spawn(after(release, own -> {
                own.onEnd(closed -> {
                    failed.open();
                    Waits.until(() -> !sibling.thread.isAlive());
                });
                throw failure;
            }));
            nursery.spawn(neverStarted());
            started.pass();
            release.open();
            assertCancelled(Reason.SIBLING_FAILED, nursery.join().getLast());
        }
    }

    static List<Named<NurseryPolicy>> policiesThatStop() {
        return policies().subList(0, 2);
    }

    @Test
    void cancelRemainingNeverInterruptsARunningTask(Lease lease, ManualClock clock) throws Exception {
        try (Nursery<Boolean> nursery = Nursery.open(lease, SECOND, NurseryPolicy.cancelRemaining())) {
            nursery.spawnInterruptibly(onceEnded(started, after(release, own -> Thread.interrupted())));
            started.pass();
            clock.advance(SECOND);
            release.open();
            assertEquals(List.of(false), nursery.results());
        }
    }

    @Test
    void underCollectAllFailuresCancelNothing(Lease lease) throws Exception {
        try (Nursery<Boolean> nursery =
                Nursery.open(lease, NurseryPolicy.collectAll().withConcurrency(2))) {
            nursery.spawn(after(release, Lease::isActive));
            nursery.spawn(throwing(failure));
            nursery.spawn(own -> {
                release.open();
                return own.isActive();
            });
            assertEquals(
                    List.of(
                            new Outcome.Value<>(0, true),
                            new Outcome.Failure<>(1, failure),
                            new Outcome.Value<>(2, true)),
                    nursery.join());
        }
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aTimeoutEndsEveryLeaseAndAValueStillCounts(NurseryPolicy policy, Lease lease, ManualClock clock)
            throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease, SECOND, policy.withConcurrency(2))) {
            assertEndsEveryLease(nursery, () -> clock.advance(SECOND), Reason.TIMED_OUT);
            assertThrows(DeadlineExceededException.class, nursery::results);
        }
        assertTrue(lease.isActive());
    }

    @ParameterizedTest
    @MethodSource("policies")
    void theParentsEndEndsEveryLeaseAndAValueStillCounts(NurseryPolicy policy, CancellableLease lease)
            throws Exception {
        try (Nursery<String> nursery = Nursery.open(lease, policy.withConcurrency(2))) {
            assertEndsEveryLease(nursery, () -> lease.cancel(Reason.SHUTDOWN, null), Reason.SHUTDOWN);
        }
    }

    private static void assertEndsEveryLease(Nursery<String> nursery, Runnable end, Reason reason) throws Exception {
        Gate both = new Gate(2);
        nursery.spawn(untilEnded(both));
        nursery.spawn(onceEnded(both, own -> "partial"));
        nursery.spawn(neverStarted());
        both.pass();
        end.run();
        nursery.spawn(neverStarted());

        List<Outcome<String>> outcomes = nursery.join();
        assertEquals("partial", outcomes.get(1).get());
        for (int cancelled : List.of(0, 2, 3)) {
            assertSame(nursery.lease().ending().orElseThrow(), assertCancelled(reason, outcomes.get(cancelled)));
        }
    }

    @Test
    void theLimitOnConcurrencyIsReachedAndNeverPassed(Lease lease) throws Exception {
        CyclicBarrier threeAtOnce = new CyclicBarrier(3);
        AtomicInteger inHand = new AtomicInteger();
        try (Nursery<Integer> nursery =
                Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(3))) {
            for (int i = 0; i < 300; i++) {
                nursery.spawn(own -> {
                    int together = inHand.incrementAndGet();
                    threeAtOnce.await(30, SECONDS);
                    inHand.decrementAndGet();
                    return together;
                });
            }
            assertEquals(3, Collections.max(nursery.results()));
        }
    }

    @Test
    void queuedTasksStartInSpawnOrder(Lease lease) throws Exception {
        AtomicInteger turn = new AtomicInteger();
        try (Nursery<Integer> nursery =
                Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(1))) {
            for (int i = 0; i < 50; i++) {
                nursery.spawn(after(release, own -> turn.getAndIncrement()));
            }
            release.open();
            assertEquals(IntStream.range(0, 50).boxed().toList(), nursery.results());
        }
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aTaskPastTheQueueLimitIsShedAndHarmsNoOther(NurseryPolicy policy, Lease lease) throws Exception {
        try (Nursery<Boolean> nursery =
                Nursery.open(lease, policy.withConcurrency(1).withQueueLimit(1))) {
            NurseryTask<Boolean> running = nursery.spawn(after(release, Lease::isActive));
            NurseryTask<Boolean> queued = nursery.spawn(Lease::isActive);
            assertCancelled(
                    Reason.RESOURCE_EXHAUSTED, nursery.spawn(neverStarted()).outcome());
            release.open();
            assertEquals(
                    Reason.RESOURCE_EXHAUSTED,
                    assertThrows(LeaseCancelledException.class, nursery::results)
                            .ending()
                            .reason());
            assertTrue(running.get() && queued.get());
        }
    }

    @Test
    void aCancelledTaskGivesUpItsPlaceInTheQueue(Lease lease) throws Exception {
        try (Nursery<String> nursery =
                Nursery.open(lease, NurseryPolicy.failFast().withQueueLimit(1).withConcurrency(1))) {
            nursery.spawn(after(release, own -> "running"));
            NurseryTask<String> withdrawn = nursery.spawn(neverStarted());
            assertTrue(withdrawn.cancel());
            assertCancelled(Reason.CANCELLED, withdrawn.outcome());
            nursery.spawn(own -> "next");
            release.open();
            assertEquals("next", nursery.join().getLast().get());
        }
    }

    @Test
    void senselessLimitsAreRefused(Lease lease) {
        NurseryPolicy policy = NurseryPolicy.failFast();
        assertThrows(IllegalArgumentException.class, () -> policy.withConcurrency(0));
        assertThrows(IllegalArgumentException.class, () -> policy.withQueueLimit(-1));
        assertThrows(IllegalArgumentException.class, () -> Nursery.open(lease, policy.withQueueLimit(5)));
    }
}
