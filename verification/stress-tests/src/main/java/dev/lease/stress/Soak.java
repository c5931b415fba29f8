package dev.lease.stress;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.spi.Binding;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import reactor.core.publisher.Hooks;

/**
 * Sends requests through random chains of adapters under one long-lived parent, with random cancels, timeouts and
 * throwing listeners. Each must have exactly one outcome, and the heap and the threads must end where they began.
 *
 * <p>Between rounds the heap is filled for a while. Deadlines of the core pass meanwhile, and requests through the
 * adapters wait it out. Their runtimes are left idle, since what a full heap does to them is not this library's doing.
 */
public final class Soak {
    private static final int IN_FLIGHT = 256;
    private static final int FULL_HEAPS = 5;
    private static final Duration FULL_FOR = Duration.ofMillis(1500);
    private static final long HEAP_SLACK = 4_000_000;
    private static final int THREAD_SLACK = 2;

    private final RuntimeException planted = new IllegalStateException("thrown by a listener on purpose");
    private final CancellableLease parent = Lease.background().withTimeout("service", Duration.ofDays(1));
    private final ExecutorService elsewhere = Executors.newFixedThreadPool(2);
    private final Semaphore room = new Semaphore(IN_FLIGHT);
    private final Random random = new Random(1);
    private final Map<String, LongAdder> outcomes = new ConcurrentSkipListMap<>();
    private final Set<String> faults = ConcurrentHashMap.newKeySet();
    private final AtomicLong throwsOwed = new AtomicLong();

    private Soak() {}

    /**
     * Runs the soak, and exits with 1 if it found a fault.
     *
     * @param args the number of requests
     * @throws InterruptedException if it is interrupted
     */
    public static void main(String[] args) throws InterruptedException {
        Soak soak = new Soak();
        LeaseErrors.setHandler(soak::stray);
        RxJavaPlugins.setErrorHandler(soak::stray);
        Hooks.onErrorDropped(soak::stray);
        try (Hops hops = new Hops()) {
            soak.run(hops, Long.parseLong(args[0]));
        }
        System.out.println(soak.faults.isEmpty() ? "no faults" : "FAULTS: " + soak.faults);
        System.exit(soak.faults.isEmpty() ? 0 : 1);
    }

    private void run(Hops hops, long requests) throws InterruptedException {
        long start = System.nanoTime();
        send(hops, requests / 10);
        long heapBefore = usedHeap();
        int threadsBefore = threadsOnceIdle();
        long left = requests - requests / 10;
        for (int rounds = FULL_HEAPS; rounds > 0; rounds--) {
            long share = left / rounds;
            surviveAFullHeap(hops);
            send(hops, share);
            left -= share;
        }
        long heapAfter = usedHeap();
        int threadsAfter = threadsOnceIdle();

        long total = outcomes.values().stream().mapToLong(LongAdder::sum).sum();
        System.out.printf(
                Locale.ROOT,
                "%,d outcomes in %d s: %s%n",
                total,
                (System.nanoTime() - start) / 1_000_000_000,
                outcomes);
        System.out.printf(
                Locale.ROOT,
                "after a tenth, and at the end: heap %.1f and %.1f MB; threads %d and %d%n",
                heapBefore / 1e6,
                heapAfter / 1e6,
                threadsBefore,
                threadsAfter);
        expect(total == requests, "the outcomes do not add up");
        expect(outcomes.keySet().containsAll(List.of("value", "CANCELLED", "TIMED_OUT")), "an outcome never occurred");
        expect(heapAfter - heapBefore < HEAP_SLACK, "the heap grew");
        expect(threadsAfter - threadsBefore <= THREAD_SLACK, "the threads grew");
        expect(throwsOwed.get() == 0, throwsOwed + " throwing listeners were not reported once each");
        expect(LeaseTree.of(parent).size() == 1, "left on the parent: " + LeaseTree.of(parent));
    }

    private void send(Hops hops, long requests) throws InterruptedException {
        for (long i = 0; i < requests && acquire(1); i++) {
            sendOne(hops);
        }
        if (acquire(IN_FLIGHT)) {
            room.release(IN_FLIGHT);
        }
    }

    private void surviveAFullHeap(Hops hops) throws InterruptedException {
        CountDownLatch told = new CountDownLatch(2 * IN_FLIGHT);
        AtomicLong tellings = new AtomicLong();
        Consumer<Object> tell = outcome -> {
            tellings.incrementAndGet();
            told.countDown();
        };
        for (int i = 0; i < IN_FLIGHT; i++) {
            Duration during = FULL_FOR.dividedBy(IN_FLIGHT).multipliedBy(i);
            Binding.owning(parent.withTimeout(during), tell).start();
            Hops.Work waiting = hops.all.get(i % hops.all.size()).apply((lease, result) -> {});
            waiting.start(parent.withTimeout(FULL_FOR.multipliedBy(3)), tell);
        }
        Thread.sleep(200); // lets the runtimes take their requests, and fall idle
        expect(Ballast.fillHeapFor(FULL_FOR) > 0, "the heap was never full");
        expect(told.await(30, TimeUnit.SECONDS), "a deadline was lost in a full heap");
        expect(tellings.get() <= 2 * IN_FLIGHT, "a deadline was told twice in a full heap");
    }

    private boolean acquire(int places) throws InterruptedException {
        boolean acquired = room.tryAcquire(places, 30, TimeUnit.SECONDS);
        expect(acquired, "a request has no outcome");
        return acquired;
    }

    private void sendOne(Hops hops) {
        boolean hurried = random.nextInt(4) == 0;
        boolean cancelled = random.nextInt(4) == 0;
        boolean hangs = (hurried || cancelled) && random.nextBoolean();
        Hops.Work work = hangs
                ? (lease, result) -> {}
                : random.nextBoolean()
                        ? (lease, result) -> result.accept("value")
                        : (lease, result) -> elsewhere.execute(() -> result.accept("value"));
        for (int i = random.nextInt(3); i >= 0; i--) {
            work = hops.all.get(random.nextInt(hops.all.size())).apply(work);
        }
        CancellableLease lease =
                parent.withTimeout(hurried ? Duration.ofNanos(random.nextInt(2_000_000)) : Duration.ofHours(1));
        if (random.nextInt(8) == 0) {
            throwsOwed.incrementAndGet();
            lease.onEnd(ending -> {
                throw planted;
            });
        }
        AtomicBoolean answered = new AtomicBoolean();
        work.start(lease, result -> {
            expect(!answered.getAndSet(true), "a request has two outcomes");
            outcomes.computeIfAbsent(classify(result, lease), key -> new LongAdder())
                    .increment();
            lease.close();
            room.release();
        });
        if (cancelled) {
            elsewhere.execute(lease::cancel);
        }
    }

    private String classify(Object result, Lease lease) {
        if (!(result instanceof Throwable error)) {
            return result.toString();
        }
        Optional<Ending> ending = Ending.find(error);
        expect(
                ending.isPresent() && ending.equals(lease.ending()),
                "not the request's own ending: " + error.getClass());
        return ending.map(found -> found.reason().name()).orElse("other");
    }

    private void stray(Throwable error) {
        if (error == planted) {
            throwsOwed.decrementAndGet();
        } else {
            faults.add("a stray " + error.getClass());
        }
    }

    private void expect(boolean holds, String fault) {
        if (!holds) {
            faults.add(fault);
        }
    }

    private static long usedHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private int threadsOnceIdle() throws InterruptedException {
        Lease patience = Lease.background().withTimeout(Duration.ofSeconds(30));
        while (timerIsRunning() && patience.isActive()) {
            Thread.sleep(100);
        }
        expect(!timerIsRunning(), "the timer's threads did not exit");
        return ManagementFactory.getThreadMXBean().getThreadCount();
    }

    private static boolean timerIsRunning() {
        return Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().startsWith("lease-timer-"));
    }
}
