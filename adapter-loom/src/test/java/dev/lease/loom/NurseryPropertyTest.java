package dev.lease.loom;

import static dev.lease.loom.Work.failureOf;
import static dev.lease.loom.Work.untilEnded;
import static dev.lease.loom.Work.untilInterrupted;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.Waits;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;

/** Random task sets, policies, limits and ways of ending. The seed fixes the sets; the scheduler interleaves them. */
class NurseryPropertyTest {
    private static final Duration TIMEOUT = Duration.ofSeconds(1);

    enum Act {
        RETURN,
        FAIL,
        SPAWN,
        NEST,
        STOP_WHEN_ENDED,
        STOP_WHEN_INTERRUPTED,
        RETURN_WHEN_ENDED,
        FAIL_IN_CLEAN_UP
    }

    enum Finish {
        CANCEL,
        TIME_OUT,
        END_PARENT,
        INTERRUPT,
        LEAVE
    }

    @Provide
    Arbitrary<List<Act>> acts() {
        return Arbitraries.of(Act.class).list().ofMaxSize(30);
    }

    @Provide
    Arbitrary<NurseryPolicy> policies() {
        return Arbitraries.of(NurseryPolicy.failFast(), NurseryPolicy.cancelRemaining(), NurseryPolicy.collectAll())
                .flatMap(policy -> Arbitraries.integers()
                        .between(1, 6)
                        .flatMap(limit -> Arbitraries.of(
                                policy,
                                policy.withConcurrency(limit),
                                policy.withConcurrency(limit).withQueueLimit(limit - 1))));
    }

    @Property(tries = 1000, seed = "20261221", shrinking = ShrinkingMode.OFF)
    void noThreadOutlivesItsNurseryAndNoOutcomeIsLost(
            @ForAll("acts") List<Act> acts,
            @ForAll("policies") NurseryPolicy policy,
            @ForAll Finish finish,
            @ForAll @IntRange(max = 30) int startsBeforeFinish)
            throws InterruptedException {
        ManualClock clock = new ManualClock();
        CancellableLease root = Lease.background(clock).withCancel();
        CancellableLease parent = root.withCancel();
        List<Throwable> reported = new CopyOnWriteArrayList<>();
        Consumer<? super Throwable> previous = LeaseErrors.setHandler(reported::add);
        Run run = new Run(Nursery.open(parent, TIMEOUT, policy), policy);
        try (Nursery<Object> nursery = run.nursery) {
            acts.forEach(run::spawn);
            Waits.until(() -> run.threads.size() >= startsBeforeFinish || run.isAtRest());
            switch (finish) {
                case CANCEL -> nursery.cancel();
                case TIME_OUT -> clock.advance(TIMEOUT);
                case END_PARENT -> parent.cancel();
                case INTERRUPT -> {
                    Thread.currentThread().interrupt();
                    assertThrows(InterruptedException.class, nursery::join);
                }
                case LEAVE -> nursery.close();
            }
            if (finish != Finish.INTERRUPT && finish != Finish.LEAVE) {
                nursery.join();
            }
            assertEquals(List.of(), run.threads.stream().filter(Thread::isAlive).toList());
        } finally {
            LeaseErrors.setHandler(previous);
        }

        List<Outcome<Object>> outcomes = run.nursery.join();
        assertEquals(run.records.size(), outcomes.size());
        assertEquals(
                IntStream.range(0, outcomes.size()).boxed().toList(),
                outcomes.stream().map(Outcome::index).toList());
        run.records.forEach(record -> record.assertKeptIn(outcomes));
        List<Throwable> failures = outcomes.stream()
                .filter(Outcome.Failure.class::isInstance)
                .map(Work::failureOf)
                .toList();
        assertEquals(finish == Finish.LEAVE ? failures : List.of(), reported);
        assertTrue(run.mostAtOnce.get() <= policy.concurrency);
        assertEquals(0, LeaseTree.of(root).listeners() + clock.pendingTimers());
    }

    /** What one task really did, noted by the task itself. */
    private static final class TaskRecord {
        volatile NurseryTask<Object> handle;
        volatile Object value;
        volatile IOException failure;

        void assertKeptIn(List<Outcome<Object>> outcomes) {
            Outcome<Object> outcome = outcomes.get(handle.outcome().index());
            assertSame(handle.outcome(), outcome);
            if (value != null) {
                assertSame(value, outcome.get());
            } else if (failure != null) {
                assertSame(failure, failureOf(outcome));
            } else {
                assertInstanceOf(Outcome.Cancelled.class, outcome, outcome::toString);
            }
        }
    }

    private static final class Run {
        final Nursery<Object> nursery;
        final boolean interrupts;
        final Queue<TaskRecord> records = new ConcurrentLinkedQueue<>();
        final Queue<Thread> threads = new ConcurrentLinkedQueue<>();
        final AtomicInteger atOnce = new AtomicInteger();
        final AtomicInteger mostAtOnce = new AtomicInteger();

        Run(Nursery<Object> nursery, NurseryPolicy policy) {
            this.nursery = nursery;
            this.interrupts = policy.mode != NurseryPolicy.Mode.CANCEL_REMAINING;
        }

        boolean isAtRest() {
            return records.stream()
                    .allMatch(record ->
                            record.handle != null && record.handle.thread.getState() != Thread.State.RUNNABLE);
        }

        void spawn(Act act) {
            TaskRecord record = new TaskRecord();
            records.add(record);
            LeaseTask<Object> task = lease -> {
                threads.add(Thread.currentThread());
                mostAtOnce.accumulateAndGet(atOnce.incrementAndGet(), Math::max);
                try {
                    perform(act, lease, record);
                    record.value = new Object();
                    return record.value;
                } finally {
                    atOnce.decrementAndGet();
                }
            };
            record.handle = act == Act.STOP_WHEN_INTERRUPTED ? nursery.spawnInterruptibly(task) : nursery.spawn(task);
        }

        private void perform(Act act, Lease lease, TaskRecord record) throws Exception {
            Gate unwatched = new Gate();
            switch (act) {
                case RETURN -> {}
                case FAIL -> fail(record);
                case SPAWN -> List.of(Act.RETURN, Act.NEST).forEach(this::spawn);
                case NEST ->
                    Nurseries.map(lease, 2, List.of(1, 2, 3), (nested, item) -> {
                        threads.add(Thread.currentThread());
                        return untilEnded(unwatched).call(nested);
                    });
                case STOP_WHEN_ENDED -> untilEnded(unwatched).call(lease);
                case STOP_WHEN_INTERRUPTED ->
                    (interrupts ? untilInterrupted(unwatched) : untilEnded(unwatched)).call(lease);
                case RETURN_WHEN_ENDED -> lease.await();
                case FAIL_IN_CLEAN_UP -> {
                    try (AutoCloseable resource = () -> fail(record)) {
                        untilEnded(unwatched).call(lease);
                    }
                }
            }
        }

        private static void fail(TaskRecord record) throws IOException {
            record.failure = new IOException("failed");
            throw record.failure;
        }
    }
}
