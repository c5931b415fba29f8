package dev.lease.benchmarks;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import io.grpc.Context;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/** The core's operations, each followed by its peer. Each returns what it made, so that none is optimised away. */
@Warmup(iterations = 3)
public class CoreBenchmarks {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    @Benchmark
    public boolean checkDeep(Parents.Ours ours) {
        return ours.deep.isActive();
    }

    @Benchmark
    public boolean checkDeepGrpc(Parents.Grpc grpc) {
        return grpc.deep.isCancelled();
    }

    @Benchmark
    public boolean checkTimed(Parents.Ours ours) {
        return ours.timed.isActive();
    }

    @Benchmark
    public long nanoTime() {
        return System.nanoTime();
    }

    @Benchmark
    public Object withCancel(Parents.Ours ours) {
        try (CancellableLease child = ours.parent.withCancel()) {
            return child;
        }
    }

    @Benchmark
    public Object withCancelGrpc(Parents.Grpc grpc) {
        try (Context.CancellableContext child = grpc.parent.withCancellation()) {
            return child;
        }
    }

    @Benchmark
    public Object withTimeout(Parents.Ours ours) {
        try (CancellableLease child = ours.parent.withTimeout(TIMEOUT)) {
            return child;
        }
    }

    @Benchmark
    public boolean withTimeoutNetty(Parents.Netty netty) {
        return netty.timer.newTimeout(timeout -> {}, 30, TimeUnit.SECONDS).cancel();
    }

    @Benchmark
    public Object listen(Parents.Ours ours) {
        return listenOnce(ours.parent);
    }

    @Benchmark
    public Object listenCrowded(Parents.Crowded crowded) {
        return listenOnce(crowded.parent);
    }

    @Benchmark
    public CompletableFuture<String> listenFuture(Parents.Futures futures) {
        CompletableFuture<String> future = new CompletableFuture<String>().orTimeout(30, TimeUnit.SECONDS);
        future.complete("done");
        return future;
    }

    @Benchmark
    @Threads(2)
    public Object listenContended(Parents.Ours ours) {
        return listenOnce(ours.parent);
    }

    @Benchmark
    @Threads(2)
    public CompletableFuture<String> listenContendedFuture(Parents.Futures futures) {
        return listenFuture(futures);
    }

    private static Lease listenOnce(Lease parent) {
        try (CancellableLease child = parent.withTimeout(TIMEOUT)) {
            child.onEnd(ending -> {}).remove();
            return child;
        }
    }
}
