package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.jdk.RetryPolicy;
import dev.lease.spi.Cancellations;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Turns the failures that {@code retryWhen} offers into its signals: an item to try again, an error to give up. That
 * error crosses {@code flatMapSingle} as an item, because an error that meets a disposal there goes to the global handler.
 */
record BudgetedRetry(Lease lease, RetryPolicy policy) {
    BudgetedRetry {
        requireNonNull(lease, "lease");
        requireNonNull(policy, "policy");
    }

    Flowable<?> signals(Flowable<? extends Throwable> failures) {
        AtomicLong attempts = new AtomicLong();
        return failures.flatMapSingle(failure ->
                        afterFailure(attempts.incrementAndGet(), failure).materialize())
                .dematerialize(signal -> signal);
    }

    Observable<?> signals(Observable<? extends Throwable> failures) {
        AtomicLong attempts = new AtomicLong();
        return failures.flatMapSingle(failure ->
                        afterFailure(attempts.incrementAndGet(), failure).materialize())
                .dematerialize(signal -> signal);
    }

    private Single<Long> afterFailure(long attempts, Throwable failure) {
        Optional<Duration> delay = policy.nextDelay(lease, attempts, failure);
        if (delay.isPresent()) {
            return RxLeases.sleep(lease, delay.get()).toSingleDefault(attempts);
        }
        if (lease.isActive()) {
            return Single.error(failure);
        }
        LeaseEndedException ended = Cancellations.exceptionOf(lease);
        if (!Ending.find(failure).equals(lease.ending())) {
            ended.addSuppressed(failure);
        }
        return Single.error(ended);
    }
}
