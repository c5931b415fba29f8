package dev.lease.reactor;

import dev.lease.Lease;
import dev.lease.jdk.RetryPolicy;
import dev.lease.spi.LastFailure;
import java.time.Duration;
import java.util.Optional;
import org.reactivestreams.Publisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** A {@link RetryPolicy} under a lease, in the form that {@code retryWhen} takes. */
final class BudgetedRetry extends Retry {
    private final Lease lease;
    private final RetryPolicy policy;

    BudgetedRetry(Lease lease, RetryPolicy policy) {
        this.lease = lease;
        this.policy = policy;
    }

    @Override
    public Publisher<?> generateCompanion(Flux<RetrySignal> failures) {
        return new Flux<Long>() {
            @Override
            public void subscribe(CoreSubscriber<? super Long> retrying) {
                BoundSubscriber<?> outer = Downstreams.nearestBinding(retrying);
                signals(failures, new LastFailure(outer == null ? null : outer.binding))
                        .subscribe(retrying);
            }
        };
    }

    private Flux<Long> signals(Flux<RetrySignal> failures, LastFailure last) {
        return failures.concatMap(signal -> afterFailure(signal.totalRetries() + 1, signal.failure(), last))
                .onErrorStop() // or an onErrorContinue downstream would swallow the error that gives up
                .doOnTerminate(last::over)
                .doOnCancel(last::over);
    }

    private Mono<Long> afterFailure(long attempts, Throwable failure, LastFailure last) {
        Optional<Duration> delay = policy.nextDelay(lease, attempts, failure);
        if (delay.isEmpty()) {
            Throwable error = last.givingUp(lease, failure);
            // An ending goes through a binding, so that one further out can cancel the retry first.
            return error == failure
                    ? Mono.error(error)
                    : BoundMono.of(lease, Mono.<Long>never(), null).onErrorMap(ended -> error);
        }
        last.retrying(failure);
        return Handles.sleep(lease, delay.get()).doOnError(last::addTo).thenReturn(attempts);
    }
}
