package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static dev.lease.reactor.ReactorLeases.blockingMono;
import static dev.lease.reactor.ReactorLeases.blockingMonoInterruptibly;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

@ExtendWith(LeaseExtension.class)
class BlockingMonoTest {
    @RegisterExtension
    final GlobalHooks hooks = new GlobalHooks();

    private final Scheduler oneThread = Schedulers.newBoundedElastic(1, 1, "one-thread");
    private final Latch started = new Latch();
    private final Latch release = new Latch();

    @AfterEach
    void stopTheScheduler() {
        oneThread.disposeGracefully().block(PATIENCE);
    }

    private String blockUntilReleased() {
        started.open();
        release.pass();
        return "late";
    }

    @Test
    void theTaskRunsOnBoundedElasticWithItsLeaseCurrent(Lease parent) {
        String thread = blockingMono(parent, lease -> {
                    assertSame(lease, Lease.current());
                    return Thread.currentThread().getName();
                })
                .block(PATIENCE);
        assertTrue(thread.startsWith("boundedElastic"), thread);
    }

    @Test
    void nullIsEmptyAndACheckedFailurePassesUnwrapped(Lease parent) {
        IOException failure = new IOException("refused");
        assertEquals(List.of(), itemsOf(subscribe(blockingMono(parent, lease -> null))));
        assertSame(failure, errorOf(subscribe(blockingMono(parent, lease -> {
            throw failure;
        }))));
    }

    @Test
    void theEndFailsTheSubscriberAtOnceWithoutAnInterruptAndTheValueIsDiscarded(CancellableLease parent)
            throws Exception {
        CompletableFuture<String> discarded = new CompletableFuture<>();
        var subscriber = subscribe(blockingMono(parent, lease -> blockUntilReleased(), oneThread)
                .doOnDiscard(String.class, discarded::complete));
        started.pass();
        parent.cancel();
        assertEndedBy(parent, subscriber);
        release.open();
        assertEquals("late", discarded.get(30, SECONDS));
    }

    @Test
    void cancellingEndsTheTasksLeaseOnASchedulerThatCannotInterrupt(Lease parent) throws Exception {
        CompletableFuture<Ending> seen = new CompletableFuture<>();
        LeaseTask<Boolean> task = lease -> {
            started.open();
            return seen.complete(lease.await());
        };
        var subscriber = subscribe(blockingMono(parent, task, Schedulers.fromExecutor(run -> new Thread(run).start())));
        started.pass();
        subscriber.cancel();
        assertEquals(Reason.CANCELLED, seen.get(30, SECONDS).reason());
    }

    @Test
    void aQueuedTaskNeverStartsAndGivesUpItsPlace(Lease parent) {
        var running = subscribe(blockingMono(parent, lease -> blockUntilReleased(), oneThread));
        started.pass();
        AtomicBoolean ran = new AtomicBoolean();
        CancellableLease impatient = parent.withCancel();
        var queued = subscribe(blockingMono(impatient, lease -> ran.getAndSet(true), oneThread));
        assertInstanceOf(
                RejectedExecutionException.class,
                errorOf(subscribe(blockingMono(parent, lease -> "no room", oneThread))));

        impatient.cancel();
        assertEndedBy(impatient, queued);
        var next = subscribe(blockingMono(parent, lease -> "next", oneThread));
        release.open();
        assertEquals(List.of("late"), itemsOf(running));
        assertEquals(List.of("next"), itemsOf(next));
        assertFalse(ran.get());
    }

    @Test
    void theTwinIsInterruptedQuietlyAndLeavesTheFlagClear(CancellableLease parent) throws Exception {
        CompletableFuture<Boolean> flagAfterwards = new CompletableFuture<>();
        Scheduler scheduler = Schedulers.fromExecutor(run -> new Thread(() -> {
                    run.run();
                    flagAfterwards.complete(Thread.currentThread().isInterrupted());
                })
                .start());
        LeaseTask<String> task = lease -> {
            started.open();
            try {
                Thread.sleep(60_000);
                return "slept";
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
                throw new IllegalStateException(interrupt);
            }
        };
        var subscriber = subscribe(blockingMonoInterruptibly(parent, task, scheduler));
        started.pass();
        parent.cancel();
        assertEndedBy(parent, subscriber);
        assertFalse(flagAfterwards.get(30, SECONDS));
    }

    @Test
    void closingTheChildDoesNotInterruptTheThreadThatDeliversTheValue(Lease parent) {
        Mono<Boolean> interrupted = blockingMonoInterruptibly(parent, lease -> "value")
                .flux()
                .next()
                .map(value -> Thread.currentThread().isInterrupted());
        assertEquals(false, interrupted.block(PATIENCE));
    }

    @Test
    void anUnrelatedFailureAfterTheEndIsNotSwallowed(CancellableLease parent) {
        IOException diskFull = new IOException("disk full");
        LeaseTask<String> task = lease -> {
            parent.cancel();
            throw diskFull;
        };
        assertEndedBy(parent, subscribe(blockingMono(parent, task, Schedulers.immediate())));
        assertSame(diskFull, hooks.claim());
    }

    @Test
    void runningAndQueuedTasksHearThatTheirSchedulerWasDisposed(Lease parent) {
        Scheduler single = Schedulers.newBoundedElastic(1, 10, "disposed");
        Latch running = new Latch();
        var first = subscribe(blockingMono(
                parent,
                lease -> {
                    running.open();
                    return lease.await();
                },
                single));
        running.pass();
        var queued = subscribe(blockingMono(parent, lease -> "ran", single));
        single.dispose();
        for (var subscriber : List.of(first, queued)) {
            assertEquals(
                    Reason.SHUTDOWN,
                    Ending.find(errorOf(subscriber)).orElseThrow().reason());
        }
    }

    @Test
    void aQueuedTaskStillRunsWhenItsSchedulerIsDisposedGracefully(Lease parent) {
        Scheduler single = Schedulers.newBoundedElastic(1, 10, "draining");
        Latch asked = new Latch();
        Scheduler watched = new Scheduler() {
            @Override
            public Disposable schedule(Runnable task) {
                return single.schedule(task);
            }

            @Override
            public Worker createWorker() {
                return single.createWorker();
            }

            @Override
            public boolean isDisposed() {
                return single.isDisposed();
            }

            @Override
            public Mono<Void> disposeGracefully() {
                return single.disposeGracefully().doOnRequest(n -> asked.open());
            }
        };
        single.schedule(asked::pass);
        var queued = subscribe(blockingMono(parent, lease -> "ran", watched));
        single.disposeGracefully().block(PATIENCE);
        assertEquals(List.of("ran"), itemsOf(queued));
    }
}
