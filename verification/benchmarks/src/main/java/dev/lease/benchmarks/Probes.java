package dev.lease.benchmarks;

import dev.lease.CancellableLease;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Heap use, lateness and wake-ups. */
final class Probes {
    private static final int DEADLINES = 2000;

    private Probes() {}

    static Figure heapPerChild(Supplier<Subject> library) {
        Object[] children = new Object[500_000];
        try (Subject subject = library.get()) {
            long before = usedHeap();
            Arrays.setAll(children, i -> subject.child(Parents.HOUR, ending -> {}));
            return new Figure((usedHeap() - before) / (double) children.length, "B");
        } finally {
            Reference.reachabilityFence(children);
        }
    }

    private static long usedHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    /** A percentile of how late a deadline's listener starts: the median of five runs, and half their range. */
    static Figure lateness(Supplier<Subject> library, int percentile, boolean oneBlocks) {
        double[] runs = IntStream.range(0, 6)
                .mapToDouble(seed -> latenessRun(library, seed, oneBlocks)[DEADLINES * percentile / 100] / 1e6)
                .toArray();
        Arrays.sort(runs, 1, runs.length);
        return new Figure(runs[3], (runs[5] - runs[1]) / 2, "ms");
    }

    /** Deadlines fall at random over one second, during all of which one listener may be blocked. */
    private static long[] latenessRun(Supplier<Subject> library, int seed, boolean oneBlocks) {
        long[] late = new long[DEADLINES];
        CountDownLatch done = new CountDownLatch(DEADLINES);
        Random random = new Random(seed);
        try (Subject subject = library.get()) {
            for (int i = 0; i < Parents.SIBLINGS; i++) {
                subject.child(Parents.HOUR, ending -> {});
            }
            if (oneBlocks) {
                subject.child(Duration.ofMillis(100), ending -> pause(Duration.ofSeconds(1)));
            }
            for (int i = 0; i < DEADLINES; i++) {
                int index = i;
                Duration timeout = Duration.ofNanos(100_000_000 + random.nextLong(1_000_000_000));
                long due = System.nanoTime() + timeout.toNanos();
                subject.child(timeout, ending -> {
                    late[index] = System.nanoTime() - due;
                    done.countDown();
                });
            }
            done.await();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        Arrays.sort(late);
        return late;
    }

    /** How often the timer's threads wake in five seconds while only distant deadlines are pending. */
    static Figure idleWakeUps() {
        try (CancellableLease parent = Parents.lease(Parents.SIBLINGS)) {
            pause(Duration.ofSeconds(3));
            long before = timerParks();
            pause(Duration.ofSeconds(5));
            return new Figure((double) (timerParks() - before), "wake-ups");
        }
    }

    private static long timerParks() {
        return Stream.of(ManagementFactory.getThreadMXBean().dumpAllThreads(false, false))
                .filter(thread -> thread.getThreadName().startsWith("lease-timer-"))
                .mapToLong(thread -> thread.getWaitedCount())
                .reduce(Long::sum)
                .orElseThrow();
    }

    private static void pause(Duration time) {
        try {
            Thread.sleep(time);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
