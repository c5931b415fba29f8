package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.fixtures.Waits;
import io.vertx.core.Context;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.ThreadingModel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

class BlockingTest extends VertxFixture {
    private final CompletableFuture<Thread> started = new CompletableFuture<>();
    private final CompletableFuture<String> release = new CompletableFuture<>();
    private final Promise<String> work = Promise.promise();

    @Test
    void queuedWorkWhoseLeaseHasEndedNeverStarts() {
        Future<String> blocker = VertxLeases.blockingFuture(root, vertx, this::block);
        get(started);
        AtomicBoolean ran = new AtomicBoolean();
        Future<Boolean> queued =
                VertxLeases.blockingFuture(root, Duration.ofSeconds(1), vertx, lease -> ran.getAndSet(true));
        clock.advance(Duration.ofSeconds(1));
        assertEnds(Reason.TIMED_OUT, queued);
        release.complete("done");
        get(blocker);
        assertFalse(get(vertx.executeBlocking(ran::get, false)));
    }

    @Test
    void runningWorkIsNotInterruptedAndItsValueIsDiscarded() {
        CompletableFuture<String> discarded = new CompletableFuture<>();
        Future<String> result = VertxLeases.blockingFuture(root, vertx, this::block, discarded::complete);
        get(started);
        root.cancel();
        assertEnds(Reason.CANCELLED, result);
        release.complete("late");
        assertEquals("late", get(discarded));
    }

    @Test
    void anInterruptDoesNotReachTheWorkersNextTask() {
        Context context = eventLoop();
        Future<Boolean> result = on(
                context,
                () -> VertxLeases.blockingFutureInterruptibly(root, vertx, lease -> {
                    started.complete(Thread.currentThread());
                    until("the task is interrupted", Thread.currentThread()::isInterrupted);
                    return true;
                }));
        get(started);
        Future<Boolean> following =
                context.executeBlocking(() -> Thread.currentThread().isInterrupted(), false);
        root.cancel();
        assertEnds(Reason.CANCELLED, result);
        assertFalse(get(following));
    }

    @Test
    void theTaskRunsOnAWorkerWithItsLeaseAsCurrent() {
        Future<Boolean> result = VertxLeases.blockingFuture(
                root, vertx, lease -> Context.isOnWorkerThread() && Lease.current() == lease);
        assertTrue(get(result));
    }

    @Test
    void workSubmittedAfterCloseFailsAsShutdown() {
        get(vertx.close());
        assertEnds(Reason.SHUTDOWN, VertxLeases.blockingFuture(root, vertx, lease -> 1));
    }

    @Test
    void workThatIsQueuedWhenVertxClosesFailsAsShutdown() {
        VertxLeases.blockingFuture(root, vertx, this::block);
        get(started);
        Future<Integer> queued = VertxLeases.blockingFuture(root, vertx, lease -> 1);
        get(vertx.close());
        assertEnds(Reason.SHUTDOWN, queued);
    }

    @Test
    void workThatIsQueuedWhenAVerticlesOwnPoolClosesFailsAsShutdown() {
        CompletableFuture<Future<Integer>> queued = new CompletableFuture<>();
        String id = get(vertx.deployVerticle(
                context -> {
                    VertxLeases.blockingFuture(root, vertx, this::block);
                    return Future.succeededFuture(queued.complete(VertxLeases.blockingFuture(root, vertx, lease -> 1)));
                },
                new DeploymentOptions().setWorkerPoolName("own").setWorkerPoolSize(1)));
        get(started);
        get(vertx.undeploy(id));
        assertEnds(Reason.SHUTDOWN, get(queued));
    }

    @Test
    void awaitOnAnEventLoopFailsAtOnceSayingWhy() {
        IllegalStateException refusal = on(
                eventLoop(),
                () -> assertThrows(IllegalStateException.class, () -> VertxLeases.await(root, work.future())));
        assertTrue(refusal.getMessage().contains("block the event loop"), refusal.getMessage());
    }

    @Test
    void awaitWorksInsideBlockingWork() {
        Future<String> result = on(
                eventLoop(),
                () -> VertxLeases.blockingFuture(root, vertx, lease -> {
                    VertxLeases.await(lease, vertx.timer(1));
                    return "waited";
                }));
        assertEquals("waited", get(result));
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_21)
    void awaitLetsAVirtualThreadVerticleRunItsOtherTasks() {
        assertEquals("from the same context", on(verticle(ThreadingModel.VIRTUAL_THREAD), () -> {
            vertx.runOnContext(later -> work.complete("from the same context"));
            return VertxLeases.await(root, work.future());
        }));
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_21)
    void aVirtualThreadIsWokenWithoutAnInterruptAndItsVerticleGoesOn() {
        Context context = verticle(ThreadingModel.VIRTUAL_THREAD);
        assertFalse(on(context, () -> {
            vertx.runOnContext(later -> root.cancel());
            assertThrows(LeaseEndedException.class, () -> VertxLeases.await(root, work.future()));
            return Thread.currentThread().isInterrupted();
        }));
        work.complete("late");
        assertEquals("alive", on(context, () -> "alive"));
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_21)
    void interruptingAVirtualThreadVerticlesWaitAbortsTheWork() {
        Context context = verticle(ThreadingModel.VIRTUAL_THREAD);
        on(context, () -> {
            Thread waiter = Thread.currentThread();
            vertx.runOnContext(later -> waiter.interrupt());
            return assertThrows(
                    InterruptedException.class,
                    () -> VertxLeases.await(root, work.future(), () -> release.complete("aborted")));
        });
        assertEquals("aborted", get(release));
        assertTrue(root.isActive());
        assertEquals("alive", on(context, () -> "alive"));
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_21)
    void sleepAndDoneSuspendAVirtualThreadVerticle() {
        Ending ending = on(verticle(ThreadingModel.VIRTUAL_THREAD), () -> {
            Lease lease = root.withTimeout(Duration.ofSeconds(2));
            vertx.runOnContext(later -> clock.advance(Duration.ofSeconds(1)));
            VertxLeases.sleep(lease, Duration.ofSeconds(1)).await();
            vertx.runOnContext(later -> clock.advance(Duration.ofSeconds(1)));
            return VertxLeases.done(lease).await();
        });
        assertEquals(Reason.TIMED_OUT, ending.reason());
    }

    private String block(Lease unused) throws Exception {
        started.complete(Thread.currentThread());
        return release.get(Waits.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }
}
