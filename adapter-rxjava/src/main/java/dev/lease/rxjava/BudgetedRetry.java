package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.jdk.RetryPolicy;
import dev.lease.spi.LastFailure;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Notification;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.Optional;

/**
 * Turns the failures that {@code retryWhen} offers into its signals: an item to try again, an error to give up. That
 * error stays an item until the last operator, because an error that meets a disposal in the others goes to the global
 * handler. Giving up cancels them, as the end of the retry does.
 */
record BudgetedRetry(Lease lease, RetryPolicy policy) {
    BudgetedRetry {
        requireNonNull(lease, "lease");
        requireNonNull(policy, "policy");
    }

    Flowable<?> signals(Flowable<? extends Throwable> failures) {
        Attempts attempts = new Attempts(this);
        return failures.flatMapSingle(attempts::afterFailure)
                .doOnCancel(attempts.last::over)
                .dematerialize(signal -> signal);
    }

    Observable<?> signals(Observable<? extends Throwable> failures) {
        Attempts attempts = new Attempts(this);
        return failures.flatMapSingle(attempts::afterFailure)
                .doOnDispose(attempts.last::over)
                .dematerialize(signal -> signal);
    }

    /** One subscription's attempts. Their failures come one at a time. */
    private static final class Attempts {
        final LastFailure last = new LastFailure(null);
        private final BudgetedRetry retry;
        private long failed;

        Attempts(BudgetedRetry retry) {
            this.retry = retry;
        }

        Single<Notification<Long>> afterFailure(Throwable failure) {
            Optional<Duration> delay = retry.policy.nextDelay(retry.lease, ++failed, failure);
            if (delay.isEmpty()) {
                Throwable error = last.givingUp(retry.lease, failure);
                Single<Notification<Long>> giveUp = Single.just(Notification.createOnError(error));
                return error == failure ? giveUp : endingInTurn().andThen(giveUp);
            }
            last.retrying(failure);
            return Handles.sleep(retry.lease, delay.get())
                    .doOnError(last::addTo)
                    .toSingleDefault(failed)
                    .materialize();
        }

        /** Completes when a binding here would be failed, and so not if one further out cancels the retry. */
        private Completable endingInTurn() {
            return RxLeases.bind(retry.lease, Completable.never()).onErrorComplete();
        }
    }
}
