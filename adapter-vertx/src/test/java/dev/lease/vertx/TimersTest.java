package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Context;
import io.vertx.core.Timer;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimersTest extends VertxFixture {
    private static final Duration MILLISECOND = Duration.ofMillis(1);

    private final AtomicInteger fired = new AtomicInteger();

    @ParameterizedTest
    @ValueSource(longs = {Long.MIN_VALUE, -1, 0, 1, 500_000})
    void aDelayBelowAMillisecondIsRoundedUp(long nanos) {
        Context context = eventLoop();
        CompletableFuture<Context> firedOn = new CompletableFuture<>();
        Lease timer = on(
                context,
                () -> VertxLeases.setTimer(
                        root, vertx, Duration.ofNanos(nanos), () -> firedOn.complete(Vertx.currentContext())));
        assertSame(context, get(firedOn));
        assertEnds(Reason.CLOSED, timer);
    }

    @Test
    void theLeasesEndCancelsVertxsOwnTimer() {
        long before = vertx.setTimer(60_000, id -> {});
        VertxLeases.setTimer(root, vertx, Duration.ofSeconds(Long.MAX_VALUE), fired::incrementAndGet);
        VertxLeases.setPeriodic(root, vertx, Duration.ofHours(1), lease -> fired.incrementAndGet());
        assertEquals(before + 3, vertx.setTimer(60_000, id -> {}), "ids are consecutive");
        root.cancel();
        assertFalse(vertx.cancelTimer(before + 1));
        assertFalse(vertx.cancelTimer(before + 2));
        assertEquals(0, fired.get());
    }

    @Test
    void aTimerThatFallsDueBeforeItsListenerHasRunDoesNotFire() {
        Context context = eventLoop();
        CompletableFuture<Boolean> bothWereDue = new CompletableFuture<>();
        root.onEnd(ending -> get(bothWereDue));
        on(context, () -> {
            VertxLeases.setTimer(root, vertx, MILLISECOND, fired::incrementAndGet);
            VertxLeases.setPeriodic(root, vertx, MILLISECOND, lease -> fired.incrementAndGet());
            vertx.setTimer(2, id -> bothWereDue.complete(true));
            new Thread(root::cancel).start();
            until("the lease ends", () -> !root.isActive());
            return true;
        });
        get(bothWereDue);
        assertEquals(0, fired.get());
    }

    @Test
    void aPeriodicTimerCanCancelItself() {
        Context context = eventLoop();
        Lease timer = on(
                context,
                () -> VertxLeases.setPeriodic(root, vertx, MILLISECOND, lease -> {
                    if (fired.incrementAndGet() == 3) {
                        lease.cancel();
                    }
                }));
        assertEnds(Reason.CANCELLED, timer);
        get(on(context, () -> vertx.timer(5)));
        assertEquals(3, fired.get());
        assertTrue(root.isActive());
    }

    @Test
    void aPeriodMustBePositive() {
        assertThrows(
                IllegalArgumentException.class, () -> VertxLeases.setPeriodic(root, vertx, Duration.ZERO, lease -> {}));
    }

    @Test
    void aTimerSetAfterCloseEndsAsShutdown() {
        get(vertx.close());
        assertEnds(Reason.SHUTDOWN, VertxLeases.setTimer(root, vertx, MILLISECOND, fired::incrementAndGet));
    }

    @Test
    void cancellingATimerEndsItsLeaseAndNotTheParent() {
        Timer timer = vertx.timer(1, TimeUnit.HOURS);
        Lease lease = VertxLeases.timerLease(root, timer);
        timer.cancel();
        assertEnds(Reason.CANCELLED, lease);
        assertTrue(root.isActive());
    }

    @Test
    void aTimerThatFiresClosesItsLease() {
        assertEnds(Reason.CLOSED, VertxLeases.timerLease(root, vertx.timer(1)));
    }

    @Test
    void aTimerSurvivesUndeployUnlessItIsUnderTheVerticlesLease() {
        Context context = eventLoop();
        Timer free = on(context, () -> vertx.timer(1, TimeUnit.HOURS));
        Timer bound = on(context, () -> vertx.timer(1, TimeUnit.HOURS));
        Lease lease = on(context, () -> VertxLeases.timerLease(VertxLeases.verticleLease(root, vertx), bound));
        get(vertx.undeploy(context.deploymentID()));
        assertEnds(Reason.SHUTDOWN, lease);
        assertInstanceOf(CancellationException.class, failureOf(bound));
        assertFalse(free.isComplete());
    }
}
