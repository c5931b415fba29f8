package dev.lease.jdk;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;

/** What the child JVMs of {@link ShutdownLeaseTest} run. It needs nothing but the core and {@code java.base}. */
final class ShutdownApplication {
    private static final Duration FOR_EVER = Duration.ofSeconds(Long.MAX_VALUE);
    static final Duration SHORT_GRACE = Duration.ofMillis(300);

    private ShutdownApplication() {}

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "cooperate" -> cooperate();
            case "ignore" -> ignore();
            case "finish" -> finish();
            default -> throw new IllegalArgumentException(arguments[0]);
        }
    }

    /** Cleans up until the parent process says that it is done. */
    private static void cooperate() throws Exception {
        try (ShutdownLease process = ShutdownLease.open(FOR_EVER);
                ShutdownLease second = ShutdownLease.open(FOR_EVER)) {
            System.out.println("ready");
            System.out.println(process.lease().await().reason() + " "
                    + second.lease().await().reason());
            System.out.println("cleaned " + (char) System.in.read());
            try (ShutdownLease late = ShutdownLease.open(FOR_EVER)) {
                System.out.println("late " + late.lease().ending().orElseThrow().reason());
            }
        }
    }

    /** Neither the owner nor its listener ever finishes. */
    private static void ignore() {
        try (ShutdownLease process = ShutdownLease.open(SHORT_GRACE)) {
            process.lease().onEnd(ending -> new Semaphore(0).acquireUninterruptibly());
            System.out.println("ready");
            new Semaphore(0).acquireUninterruptibly();
        }
    }

    /** Uses each bridge but the one for HTTP, and returns. */
    private static void finish() throws Exception {
        Lease lease;
        try (ShutdownLease process = ShutdownLease.open(FOR_EVER)) {
            lease = process.lease();
            ExecutorService pool = LeaseExecutors.propagating(Executors.newSingleThreadExecutor());
            LeaseTask<List<Integer>> task = child -> LeaseLoops.map(child, List.of(1, 2), item -> 2 * item);
            Future<?> result = LeaseFutures.blocking(
                    lease, child -> LeaseBlocking.retry(child, RetryPolicy.attempts(1), task), pool);
            System.out.println(LeaseFutures.await(lease, result));
            pool.shutdown();
            RecordingSubscriber.of(LeaseFlows.bind(lease, subscriber -> System.out.println("subscribed")))
                    .subscription
                    .cancel();
        }
        System.out.println(lease.ending().orElseThrow().reason());
    }
}
