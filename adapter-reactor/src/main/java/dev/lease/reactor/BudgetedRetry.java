package dev.lease.reactor;

import dev.lease.Lease;
import dev.lease.jdk.RetryPolicy;
import dev.lease.spi.Cancellations;
import org.reactivestreams.Publisher;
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
        return failures.concatMap(signal -> afterFailure(signal.totalRetries() + 1, signal.failure()));
    }

    private Mono<Long> afterFailure(long attempts, Throwable failure) {
        return policy.nextDelay(lease, attempts, failure)
                .map(delay -> ReactorLeases.sleep(lease, delay))
                .orElseGet(() -> ReactorLeases.bind(lease, Mono.error(failure)))
                .doOnError(error -> {
                    if (error != failure && !Cancellations.isProvoked(failure)) {
                        error.addSuppressed(failure);
                    }
                })
                .thenReturn(attempts);
    }
}
