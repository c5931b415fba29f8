package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.errorOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;
import reactor.test.scheduler.VirtualTimeScheduler;

@ExtendWith(GlobalHooks.class)
class SchedulerClockTest {
    private final VirtualTimeScheduler time = VirtualTimeScheduler.create();
    private final LeaseClock clock = ReactorLeases.clock(time);

    @Test
    void virtualTimeMovesDeadlinesTogetherWithOperators() {
        Lease root = Lease.background(clock);
        StepVerifier.withVirtualTime(
                        () -> deferFlux(root, Duration.ofMinutes(150), lease -> Flux.interval(Duration.ofHours(1))),
                        () -> time,
                        Long.MAX_VALUE)
                .thenAwait(Duration.ofHours(2))
                .expectNext(0L, 1L)
                .expectNoEvent(Duration.ofMinutes(30).minusNanos(1))
                .thenAwait(Duration.ofNanos(1))
                .expectError(DeadlineExceededException.class)
                .verify(PATIENCE);
    }

    @Test
    void timeThatPassedBeforeAnyTaskWasScheduledCounts() {
        VirtualTimeScheduler deferring = VirtualTimeScheduler.create(true);
        Lease lease = Lease.background(ReactorLeases.clock(deferring)).withTimeout(Duration.ofSeconds(10));
        deferring.advanceTimeBy(Duration.ofSeconds(4));
        var subscriber = subscribe(bind(lease, Mono.never()));
        deferring.advanceTimeBy(Duration.ofSeconds(5));
        assertFalse(subscriber.isTerminated());
        deferring.advanceTimeBy(Duration.ofSeconds(1));
        assertEndedBy(lease, subscriber);
    }

    @Test
    void aTimerEitherRunsOrIsRemoved() {
        List<String> ran = new ArrayList<>();
        Registration kept = clock.schedule(clock.nanoTime() + 5, () -> ran.add("kept"));
        Registration removed = clock.schedule(clock.nanoTime() + 5, () -> ran.add("removed"));
        assertTrue(removed.remove());
        time.advanceTimeBy(Duration.ofNanos(5));
        assertFalse(kept.remove() || removed.remove());
        assertEquals(List.of("kept"), ran);
    }

    @Test
    void aSchedulerWithoutTimersFailsTheSubscriber() {
        Lease root = Lease.background(ReactorLeases.clock(Schedulers.immediate()));
        var subscriber = subscribe(deferMono(root, Duration.ofHours(1), lease -> Mono.never()));
        assertInstanceOf(RejectedExecutionException.class, errorOf(subscriber));
    }
}
