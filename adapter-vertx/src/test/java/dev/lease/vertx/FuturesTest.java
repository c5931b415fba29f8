package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.ThreadingModel;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FuturesTest extends VertxFixture {
    private final Promise<String> work = Promise.promise();
    private final BlockingQueue<Object> events = new LinkedBlockingQueue<>();

    @ParameterizedTest
    @EnumSource(names = {"EVENT_LOOP", "WORKER"})
    void abortFailureAndDiscardRunInThatOrderOnTheBindingsContext(ThreadingModel model) {
        Context context = verticle(model);
        on(
                context,
                () -> VertxLeases.bind(root, work.future(), () -> note("abort"), this::note)
                        .onFailure(error -> note("failure")));
        root.cancel();
        work.complete("late");
        for (String expected : List.of("abort", "failure", "late")) {
            assertEquals(List.of(expected, context), next(events));
        }
    }

    @Test
    void abortComesBeforeFailureWhenTheContextItselfCancels() {
        Context context = eventLoop();
        on(context, () -> {
            VertxLeases.bind(root, work.future(), () -> note("abort")).onFailure(error -> note("failure"));
            return root.cancel();
        });
        assertEquals(List.of("abort", context), next(events));
        assertEquals(List.of("failure", context), next(events));
    }

    @Test
    void aValueFromAnotherThreadArrivesOnTheBindingsContext() {
        Context context = eventLoop();
        on(context, () -> VertxLeases.bind(root, work.future()).onSuccess(this::note));
        work.complete("value");
        assertEquals(List.of("value", context), next(events));
    }

    @Test
    void bindingWithoutAnAbortStopsOnlyTheWaiting() {
        CancellableLease impatient = root.withCancel();
        Future<String> first = VertxLeases.bind(impatient, work.future());
        Future<String> second = VertxLeases.bind(root, work.future());
        impatient.cancel();
        assertEnds(Reason.CANCELLED, first);
        work.complete("shared");
        assertEquals("shared", get(second));
    }

    @Test
    void abortsAndFailsAfterVertxHasClosed() {
        Future<String> bound = on(eventLoop(), () -> VertxLeases.bind(root, work.future(), () -> events.add("abort")));
        get(vertx.close());
        root.cancel();
        assertEnds(Reason.CANCELLED, bound);
        assertEquals("abort", next(events));
    }

    @ParameterizedTest
    @EnumSource(names = {"EVENT_LOOP", "WORKER"})
    void aDeadlineOutlivesTheVerticleThatBoundIt(ThreadingModel model) {
        Context context = verticle(model);
        Lease lease = root.withTimeout(Duration.ofSeconds(1));
        Future<String> bound = on(context, () -> VertxLeases.bind(lease, work.future(), () -> events.add("abort")));
        get(vertx.undeploy(context.deploymentID()));
        clock.advance(Duration.ofSeconds(1));
        assertEnds(Reason.TIMED_OUT, bound);
        assertEquals("abort", next(events));
    }

    @Test
    void aBusyEventLoopSeesItsDeadlineAndItsResultLoses() {
        Future<String> result = on(
                eventLoop(),
                () -> VertxLeases.deferFuture(Lease.background(), Duration.ofMillis(20), lease -> {
                    until("the deadline passes", () -> !lease.isActive());
                    return Future.succeededFuture("too late");
                }));
        assertEnds(Reason.TIMED_OUT, result);
    }

    @Test
    void aLateUnrelatedErrorGoesToTheContextsExceptionHandler() {
        Context context = eventLoop().exceptionHandler(this::note);
        on(context, () -> VertxLeases.bind(root, work.future()));
        root.cancel();
        IOException unrelated = new IOException("disk full");
        work.fail(unrelated);
        assertEquals(List.of(unrelated, context), next(events));
    }

    @Test
    void workThatReturnsNullFailsTheFuture() {
        assertEquals(
                "the work returned null instead of a future",
                failureOf(VertxLeases.deferFuture(root, lease -> null)).getMessage());
    }

    @Test
    void nullArgumentsAreNamed() {
        assertEquals("abort", nameOfNull(() -> VertxLeases.bind(root, work.future(), null)));
        assertEquals("lease", nameOfNull(() -> VertxLeases.bind(null, work.future())));
        assertEquals("work", nameOfNull(() -> VertxLeases.deferFuture(root, null)));
        assertEquals(
                "timeout", nameOfNull(() -> VertxLeases.deferFuture(root, (Duration) null, lease -> work.future())));
        assertEquals("vertx", nameOfNull(() -> VertxLeases.blockingFuture(root, null, lease -> 1)));
        assertEquals("duration", nameOfNull(() -> VertxLeases.sleep(root, null)));
    }

    @Test
    void doneGivesTheEndingOnTheCallersContext() {
        Context context = eventLoop();
        on(context, () -> VertxLeases.done(root).onSuccess(this::note));
        root.cancel();
        assertEquals(List.of(root.ending().orElseThrow(), context), next(events));
    }

    @Test
    void sleepFollowsTheLeasesClock() {
        Future<Void> sleep = VertxLeases.sleep(root, Duration.ofSeconds(2));
        clock.advance(Duration.ofSeconds(2).minusNanos(1));
        assertFalse(sleep.isComplete());
        clock.advance(Duration.ofNanos(1));
        assertTrue(sleep.succeeded());
    }

    @Test
    void sleepIsCutShortAndLeavesNoTimer() {
        Future<Void> sleep = VertxLeases.sleep(root, Duration.ofSeconds(Long.MAX_VALUE));
        root.cancel();
        assertEnds(Reason.CANCELLED, sleep);
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void sleepingForNoTimeSucceedsOnlyUnderAnActiveLease() {
        assertTrue(VertxLeases.sleep(root, Duration.ofSeconds(-1)).succeeded());
        root.cancel();
        assertEnds(Reason.CANCELLED, VertxLeases.sleep(root, Duration.ZERO));
    }

    private void note(Object event) {
        events.add(Arrays.asList(event, Vertx.currentContext()));
    }

    private static String nameOfNull(Runnable call) {
        return assertThrows(NullPointerException.class, call::run).getMessage();
    }
}
