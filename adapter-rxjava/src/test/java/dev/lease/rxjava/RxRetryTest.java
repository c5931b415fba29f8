package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.observers.TestObserver;
import java.io.IOException;
import java.time.Duration;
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
}
