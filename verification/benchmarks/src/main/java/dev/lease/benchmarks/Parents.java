package dev.lease.benchmarks;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import io.grpc.Context;
import io.netty.util.HashedWheelTimer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A live parent for each library, with many other children that each have a deadline and a listener. */
public final class Parents {
    static final int SIBLINGS = 10_000;
    static final Duration HOUR = Duration.ofHours(1);

    private Parents() {}

    static CancellableLease lease(int siblings) {
        CancellableLease parent = Lease.background().withCancel();
        for (int i = 0; i < siblings; i++) {
            parent.withTimeout(HOUR).onEnd(ending -> {});
        }
        return parent;
    }

    /** A lease. */
    @State(Scope.Benchmark)
    public static class Ours {
        final Lease parent = lease(SIBLINGS);
        final Lease timed = parent.withTimeout(HOUR);
        final Lease deep =
                Stream.iterate(parent, Lease::withCancel).skip(8).findFirst().orElseThrow();
    }

    /** A lease with a hundred times as many children. */
    @State(Scope.Benchmark)
    public static class Crowded {
        final Lease parent = lease(100 * SIBLINGS);
    }

    /** A gRPC context. */
    @State(Scope.Benchmark)
    public static class Grpc {
        private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
        final Context parent = Context.ROOT.withCancellation();
        final Context deep = Stream.iterate(parent, Context::withCancellation)
                .skip(8)
                .findFirst()
                .orElseThrow();

        /** Adds the children. */
        @Setup
        public void fill() {
            for (int i = 0; i < SIBLINGS; i++) {
                parent.withDeadlineAfter(1, TimeUnit.HOURS, timer).addListener(context -> {}, Runnable::run);
            }
        }

        /** Stops the timer. */
        @TearDown
        public void stop() {
            timer.shutdownNow();
        }
    }

    /** Netty's timer, with its default tick. */
    @State(Scope.Benchmark)
    public static class Netty {
        final HashedWheelTimer timer = new HashedWheelTimer();

        /** Adds the timers. */
        @Setup
        public void fill() {
            for (int i = 0; i < SIBLINGS; i++) {
                timer.newTimeout(timeout -> {}, 1, TimeUnit.HOURS);
            }
        }

        /** Stops the timer. */
        @TearDown
        public void stop() {
            timer.stop();
        }
    }

    /** Pending timeouts on the timer that futures share. */
    @State(Scope.Benchmark)
    public static class Futures {
        final List<CompletableFuture<String>> pending = Stream.generate(
                        () -> new CompletableFuture<String>().orTimeout(1, TimeUnit.HOURS))
                .limit(SIBLINGS)
                .toList();
    }
}
