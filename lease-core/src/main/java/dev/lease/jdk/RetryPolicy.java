package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.spi.Cancellations;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;

/**
 * Decides whether to try again, and when, within a lease's budget. It is immutable, and serves blocking code, RxJava
 * and Reactor alike.
 */
public final class RetryPolicy {
    private final int maxAttempts;
    private final Duration firstDelay;
    private final Duration maxDelay;
    private final double jitter;
    private final Predicate<? super Throwable> retryable;

    private RetryPolicy(
            int maxAttempts,
            Duration firstDelay,
            Duration maxDelay,
            double jitter,
            Predicate<? super Throwable> retryable) {
        this.maxAttempts = maxAttempts;
        this.firstDelay = firstDelay;
        this.maxDelay = maxDelay;
        this.jitter = jitter;
        this.retryable = retryable;
    }

    /**
     * {@return a policy that retries any {@link Exception} without delay, up to a number of attempts}
     *
     * @param maxAttempts counts the first attempt too
     * @throws IllegalArgumentException if it is less than 1
     */
    public static RetryPolicy attempts(int maxAttempts) {
        if (maxAttempts < 1) {
            throw new IllegalArgumentException("maxAttempts must be at least 1: " + maxAttempts);
        }
        return new RetryPolicy(maxAttempts, Duration.ZERO, Duration.ZERO, 0, Exception.class::isInstance);
    }

    /**
     * {@return this policy with a delay that doubles after each failure}
     *
     * @param first the delay after the first failure
     * @param max the longest delay; the same as {@code first} for a fixed delay
     * @throws IllegalArgumentException unless {@code 0 <= first <= max}
     */
    public RetryPolicy withBackoff(Duration first, Duration max) {
        if (requireNonNull(first, "first").isNegative()
                || requireNonNull(max, "max").compareTo(first) < 0) {
            throw new IllegalArgumentException("need 0 <= first <= max, but first is " + first + " and max " + max);
        }
        return new RetryPolicy(maxAttempts, first, max, jitter, retryable);
    }

    /**
     * {@return this policy with each delay shortened at random, so that callers who failed together spread out}
     *
     * @param fraction the most that is taken off a delay, from 0 to 1
     * @throws IllegalArgumentException if it is outside that range
     */
    public RetryPolicy withJitter(double fraction) {
        if (!(fraction >= 0 && fraction <= 1)) {
            throw new IllegalArgumentException("fraction must be from 0 to 1: " + fraction);
        }
        return new RetryPolicy(maxAttempts, firstDelay, maxDelay, fraction, retryable);
    }

    /**
     * {@return this policy, retrying only the failures that pass a test} The test is given the failure itself, without
     * the {@link java.util.concurrent.CompletionException} that a blocking wait puts round a checked one, so it means the
     * same in blocking and reactive code. A composite error is retried if all its parts pass.
     *
     * <p>A test may also ask for a wrapper, as {@code e -> e.getCause() instanceof IOException} does. To tell that from a
     * test that accepts whatever it does not know, a policy may call it up to twice more for a wrapped failure that it
     * has refused: with the wrapper, and with an exception of no meaning. So a test should have no side effects.
     *
     * @param test replaces the earlier test
     */
    public RetryPolicy retryIf(Predicate<? super Throwable> test) {
        return new RetryPolicy(maxAttempts, firstDelay, maxDelay, jitter, requireNonNull(test, "test"));
    }

    /**
     * Decides what follows a failed attempt. It asks the lease and not the failure whether time is up, so an attempt's
     * own timeout is retried like any other failure.
     *
     * @param lease the lease that covers all the attempts
     * @param attempts how many have been made, from 1
     * @param failure what the last one failed with
     * @return the delay before the next attempt; or empty to give up, because the lease has ended, the delay would last
     *     until its deadline, the attempts are used up, or the failure is not one to retry
     * @throws IllegalArgumentException if {@code attempts} is less than 1
     */
    public Optional<Duration> nextDelay(Lease lease, long attempts, Throwable failure) {
        requireNonNull(lease, "lease");
        requireNonNull(failure, "failure");
        if (attempts < 1) {
            throw new IllegalArgumentException("attempts must be at least 1: " + attempts);
        }
        if (attempts >= maxAttempts || !lease.isActive() || !isRetryable(failure)) {
            return Optional.empty();
        }
        Duration delay = delayAfter(attempts);
        boolean fits = lease.remaining().map(left -> delay.compareTo(left) < 0).orElse(true);
        return fits ? Optional.of(delay) : Optional.empty();
    }

    private boolean isRetryable(Throwable error) {
        List<Throwable> failures = Cancellations.failuresIn(error);
        if (failures.stream().allMatch(retryable)) {
            return true;
        }
        return failures.get(0) != error
                && retryable.test(error)
                && !retryable.test(new RuntimeException("no failure in particular", new Exception("nor its cause")));
    }

    private Duration delayAfter(long attempts) {
        Duration delay = firstDelay;
        for (long i = 1; i < attempts && !delay.isZero() && delay.compareTo(maxDelay) < 0; i++) {
            delay = delay.compareTo(maxDelay.dividedBy(2)) > 0 ? maxDelay : delay.multipliedBy(2);
        }
        if (jitter == 0) {
            return delay;
        }
        long permille = (long) (1000 * jitter * ThreadLocalRandom.current().nextDouble());
        return delay.minus(delay.dividedBy(1000).multipliedBy(permille));
    }
}
