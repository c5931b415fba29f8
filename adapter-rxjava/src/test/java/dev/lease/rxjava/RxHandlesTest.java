package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.CompositeDisposable;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import io.reactivex.rxjava3.subscribers.TestSubscriber;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxHandlesTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    @Test
    void theEndDisposesAndCancelsUnlessWithdrawn(CancellableLease lease) {
        Disposable kept = Disposable.empty();
        Disposable withdrawn = Disposable.empty();
        Deaf<String> source = new Deaf<>();
        RxLeases.disposeOnEnd(lease, kept);
        RxLeases.disposeOnEnd(lease, withdrawn).remove();
        source.flowable()
                .doOnSubscribe(subscription -> RxLeases.cancelOnEnd(lease, subscription))
                .test()
                .assertEmpty();
        assertFalse(kept.isDisposed());

        lease.cancel();

        assertTrue(kept.isDisposed());
        assertFalse(withdrawn.isDisposed());
        assertEquals(1, source.cancellations.get());
    }

    @Test
    void aCompositeCancelsAnOwner(CancellableLease owner) {
        new CompositeDisposable(RxLeases.asDisposable(owner)).dispose();

        assertEquals(Reason.CANCELLED, owner.ending().orElseThrow().reason());
    }

    @Test
    void anOwnerReadsAsDisposedHoweverItEnded(Lease root, ManualClock clock) {
        Disposable handle = RxLeases.asDisposable(root.withTimeout(Duration.ofSeconds(1)));
        assertFalse(handle.isDisposed());

        clock.advance(Duration.ofSeconds(1));

        assertTrue(handle.isDisposed());
    }

    @Test
    void doneGivesTheEndingAndUnregistersOnDispose(CancellableLease lease) {
        Single<Ending> done = RxLeases.done(lease);
        TestObserver<Ending> early = done.test();
        done.test().dispose();
        assertEquals(1, LeaseTree.of(lease).listeners());

        lease.cancel();

        early.assertResult(lease.ending().orElseThrow());
        done.test().assertResult(lease.ending().orElseThrow());
    }

    @Test
    void sleepFollowsTheLeasesClockAndLeavesNoTimer(Lease lease, ManualClock clock) {
        Completable sleep = RxLeases.sleep(lease, Duration.ofSeconds(2));
        TestObserver<Void> sleeper = sleep.test();
        sleep.test().dispose();
        assertEquals(1, clock.pendingTimers());

        clock.advance(Duration.ofSeconds(1));
        sleeper.assertEmpty();
        clock.advance(Duration.ofSeconds(1));
        sleeper.assertResult();
        RxLeases.sleep(lease, Duration.ofSeconds(-1)).test().assertResult();
        RxLeases.sleep(lease, Duration.ofSeconds(Long.MAX_VALUE))
                .test()
                .assertEmpty()
                .dispose();
    }

    @Test
    void aTestSchedulerMovesDeadlines() {
        TestScheduler scheduler = new TestScheduler(7, SECONDS);
        Lease lease = Lease.background(RxLeases.clock(scheduler)).withTimeout(Duration.ofMillis(2500));
        TestSubscriber<Long> consumer =
                RxLeases.bind(lease, Flowable.interval(1, SECONDS, scheduler)).test();

        scheduler.advanceTimeBy(2499, MILLISECONDS);
        consumer.assertValuesOnly(0L, 1L);
        assertEquals(Optional.of(Duration.ofMillis(1)), lease.remaining());
        scheduler.advanceTimeBy(1, MILLISECONDS);
        consumer.assertFailure(DeadlineExceededException.class, 0L, 1L);
    }

    @Test
    void aVirtualTimerRunsOrIsRemovedButNeverBoth() {
        TestScheduler scheduler = new TestScheduler(7, SECONDS);
        LeaseClock clock = RxLeases.clock(scheduler);
        List<Long> ranAt = new ArrayList<>();
        Registration overdue = clock.schedule(0, () -> ranAt.add(clock.nanoTime()));
        Registration removed = clock.schedule(0, () -> ranAt.add(-1L));

        assertTrue(removed.remove());
        scheduler.triggerActions();

        assertFalse(overdue.remove());
        assertFalse(removed.remove());
        assertEquals(List.of(SECONDS.toNanos(7)), ranAt);
    }
}
