package dev.lease.benchmarks;

import dev.lease.jdk.LeaseLimiter;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Taking a free permit and giving it back, each followed by its peer. A permit is returned, so it is allocated. */
@State(Scope.Benchmark)
@Warmup(iterations = 3)
public class LimiterBenchmarks {
    private final LeaseLimiter limiter = LeaseLimiter.of(8);
    private final Semaphore semaphore = new Semaphore(8, true);
    private final long deadline = System.nanoTime() + Parents.HOUR.toNanos();

    @Benchmark
    public Object permit(Parents.Ours ours) throws InterruptedException {
        try (LeaseLimiter.Permit permit = limiter.acquire(ours.parent)) {
            return permit;
        }
    }

    @Benchmark
    public void permitSemaphore() throws InterruptedException {
        semaphore.acquire();
        semaphore.release();
    }

    @Benchmark
    public Object permitTimed(Parents.Ours ours) throws InterruptedException {
        try (LeaseLimiter.Permit permit = limiter.acquire(ours.timed)) {
            return permit;
        }
    }

    @Benchmark
    public void permitTimedSemaphore() throws InterruptedException {
        if (semaphore.tryAcquire(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
            semaphore.release();
        }
    }
}
