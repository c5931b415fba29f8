package dev.lease.benchmarks;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.netflix.concurrency.limits.Limiter;
import com.netflix.concurrency.limits.limit.FixedLimit;
import com.netflix.concurrency.limits.limiter.LifoBlockingLimiter;
import com.netflix.concurrency.limits.limiter.SimpleLimiter;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.jdk.LeaseLimiter;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/** One way to let a limited number of requests in. */
@FunctionalInterface
interface Admission {
    /** Waits for a permit, and returns what gives it back; or empty if the request is turned away. */
    Optional<Runnable> admit(Lease request) throws InterruptedException;

    static Admission untimedSemaphore(int permits) {
        Semaphore semaphore = new Semaphore(permits, true);
        return request -> {
            semaphore.acquire();
            return Optional.of(semaphore::release);
        };
    }

    /** Waits until only {@code reserve} is left of the request's budget. */
    static Admission timedSemaphore(int permits, Duration reserve) {
        Semaphore semaphore = new Semaphore(permits, true);
        return request -> semaphore.tryAcquire(nanosToWait(request, reserve), NANOSECONDS)
                ? Optional.of(semaphore::release)
                : Optional.empty();
    }

    /** Its backlog never fills, since a full one would turn away the very requests that it serves first. */
    static Admission netflixLifo(int permits, Duration reserve) {
        Limiter<Lease> limiter = LifoBlockingLimiter.<Lease>newBuilder(
                        SimpleLimiter.newBuilder().limit(FixedLimit.of(permits)).build())
                .backlogSize(10_000)
                .backlogTimeout(request -> nanosToWait(request, reserve), NANOSECONDS)
                .build();
        return request -> limiter.acquire(request).map(listener -> listener::onSuccess);
    }

    static Admission leaseLimiter(int permits) {
        LeaseLimiter limiter = LeaseLimiter.of(permits);
        return request -> {
            try {
                return Optional.of(limiter.acquire(request)::close);
            } catch (LeaseEndedException ended) {
                return Optional.empty();
            }
        };
    }

    private static long nanosToWait(Lease request, Duration reserve) {
        return request.remaining().orElseThrow().minus(reserve).toNanos();
    }
}
