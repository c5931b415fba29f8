package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxRetryTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final RetryPolicy PERSISTENT = RetryPolicy.attempts(100_000);

    private final AtomicInteger attempts = new AtomicInteger();
    private final IOException failure = new IOException("refused");
    private final Single<String> failing =
            Single.<String>error(failure).doOnSubscribe(handle -> attempts.incrementAndGet());

    @Test
    void stopsOnceTheOuterLeaseHasEnded(CancellableLease lease) {
        TestObserver<Object> consumer = RxLeases.bind(lease, Single.never())
                .doOnSubscribe(handle -> attempts.incrementAndGet())
                .retryWhen(RxLeases.retry(lease, PERSISTENT))
                .test();

        lease.cancel();

        consumer.assertError(error -> error instanceof LeaseCancelledException && error.getSuppressed().length == 0);
        assertEquals(1, attempts.get());
    }

    @Test
    void anUnrelatedFailureAfterTheEndIsKeptAsSuppressed(CancellableLease lease) {
        lease.cancel();

        failing.retryWhen(RxLeases.retry(lease, PERSISTENT))
                .test()
                .assertError(error -> error instanceof LeaseCancelledException && error.getSuppressed()[0] == failure);
    }

    @Test
    void startsNoBackoffThatWouldOutlastTheDeadline(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(Duration.ofSeconds(5));
        TestObserver<String> consumer = failing.retryWhen(
                        RxLeases.retry(lease, PERSISTENT.withBackoff(SECOND, Duration.ofMinutes(1))))
                .test();

        clock.advance(Duration.ofSeconds(3));

        consumer.assertError(failure);
        assertEquals(3, attempts.get());
        assertTrue(lease.isActive());
    }

    @Test
    void retriesAnAttemptsOwnTimeout(Lease lease, ManualClock clock) {
        TestObserver<String> consumer = RxLeases.deferSingle(
                        lease,
                        SECOND,
                        attempt -> attempts.incrementAndGet() < 3 ? Single.<String>never() : Single.just("ok"))
                .retryWhen(RxLeases.retry(lease, PERSISTENT))
                .test();

        clock.advance(Duration.ofSeconds(2));

        consumer.assertResult("ok");
    }

    @Test
    void theEndCutsABackoffShort(CancellableLease lease, ManualClock clock) {
        TestObserver<String> consumer = failing.retryWhen(RxLeases.retry(lease, PERSISTENT.withBackoff(SECOND, SECOND)))
                .test();

        lease.cancel();

        consumer.assertError(LeaseCancelledException.class);
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void everyTypeCountsAttemptsForEachSubscription(Lease lease) {
        var twice = RxLeases.retry(lease, RetryPolicy.attempts(2));

        failing.retryWhen(twice).test().assertError(failure);
        failing.toFlowable().retryWhen(twice).test().assertError(failure);
        failing.toMaybe().retryWhen(twice).test().assertError(failure);
        failing.ignoreElement().retryWhen(twice).test().assertError(failure);
        failing.toObservable()
                .retryWhen(RxLeases.retryObservable(lease, RetryPolicy.attempts(2)))
                .test()
                .assertError(failure);

        assertEquals(10, attempts.get());
    }

    @Test
    void manyImmediateRetriesDoNotOverflowTheStack(Lease lease) {
        failing.retryWhen(RxLeases.retry(lease, RetryPolicy.attempts(20_000)))
                .test()
                .assertError(failure);
        failing.toObservable()
                .retryWhen(RxLeases.retryObservable(lease, RetryPolicy.attempts(20_000)))
                .test()
                .assertError(failure);

        assertEquals(40_000, attempts.get());
    }

    @Test
    void aPlainRetryInsideTheBindingStopsWithIt(CancellableLease lease) {
        TestObserver<Object> consumer = RxLeases.bind(lease, Single.never())
                .doOnSubscribe(handle -> attempts.incrementAndGet())
                .retry(100_000)
                .compose(RxLeases.boundTo(lease))
                .test();

        lease.cancel();

        consumer.assertError(LeaseCancelledException.class);
        assertEquals(1, attempts.get());
    }

    @Test
    void anEndingDuringABackoffOrTheNextAttemptCarriesTheLastFailure(Lease root, ManualClock clock) {
        for (Duration elapsed : List.of(Duration.ZERO, SECOND)) {
            for (Retrying way : Retrying.values()) {
                CancellableLease lease = root.withCancel();
                attempts.set(0);
                Single<String> attempt = RxLeases.deferSingle(
                        lease, own -> attempts.incrementAndGet() == 1 ? Single.error(failure) : Single.never());
                TestScheduler hop = new TestScheduler();
                TestObserver<String> consumer = way.around(attempt, lease, hop).test();
                hop.triggerActions();
                clock.advance(elapsed);

                lease.cancel();

                hop.triggerActions();
                consumer.assertError(error -> error instanceof LeaseCancelledException
                        && List.of(error.getSuppressed()).equals(List.of(failure)));
            }
        }
    }

    private enum Retrying {
        ALONE,
        OBSERVABLE,
        BOUND,
        BOUND_TWICE,
        BOUND_AFTER_A_HOP,
        BOUND_BEHIND_UNSUBSCRIBE_ON;

        Single<String> around(Single<String> attempt, Lease lease, TestScheduler hop) {
            RetryPolicy policy = PERSISTENT.withBackoff(SECOND, SECOND);
            Single<String> retried = attempt.retryWhen(RxLeases.retry(lease, policy));
            return switch (this) {
                case ALONE -> retried;
                case OBSERVABLE ->
                    RxLeases.bind(lease, attempt.toObservable().retryWhen(RxLeases.retryObservable(lease, policy)))
                            .singleOrError();
                case BOUND -> RxLeases.bind(lease, retried);
                case BOUND_TWICE -> RxLeases.deferSingle(lease, own -> RxLeases.bind(lease, retried));
                case BOUND_AFTER_A_HOP ->
                    RxLeases.deferSingle(
                            lease, own -> RxLeases.bind(lease, retried).subscribeOn(hop));
                case BOUND_BEHIND_UNSUBSCRIBE_ON -> RxLeases.bind(lease, retried.unsubscribeOn(hop));
            };
        }
    }

    @Test
    void awaitThrowsAnEndingWithTheLastFailure(CancellableLease lease) {
        Single<String> retried = failing.retryWhen(RxLeases.retry(lease, PERSISTENT.withBackoff(SECOND, SECOND)));
        Single<String> cutOff = retried.ambWith(Single.<String>never().doOnSubscribe(handle -> lease.cancel()));

        Throwable ended = assertThrows(LeaseCancelledException.class, () -> RxLeases.await(lease, cutOff));

        assertEquals(List.of(failure), List.of(ended.getSuppressed()));
    }

    @Test
    void aFailureThatWasGotPastIsForgotten(CancellableLease lease) {
        Single<String> secondTime =
                Single.defer(() -> attempts.incrementAndGet() == 1 ? Single.error(failure) : Single.just("ok"));
        Single<String> recovered = secondTime.retryWhen(RxLeases.retry(lease, PERSISTENT));
        Single<String> givenUp = failing.retryWhen(RxLeases.retry(lease, RetryPolicy.attempts(2)));
        TestObserver<Object> first =
                RxLeases.bind(lease, recovered.flatMap(ok -> Single.never())).test();
        TestObserver<String> second =
                RxLeases.bind(lease, givenUp.onErrorResumeWith(Single.never())).test();

        lease.cancel();

        first.assertError(error -> error.getSuppressed().length == 0);
        second.assertError(error -> error.getSuppressed().length == 0);
    }
}
