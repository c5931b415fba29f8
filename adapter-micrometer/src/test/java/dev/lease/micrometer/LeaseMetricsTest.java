package dev.lease.micrometer;

import static java.time.Duration.ofSeconds;
import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.distribution.CountAtBucket;
import io.micrometer.core.instrument.distribution.DistributionStatisticConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class LeaseMetricsTest {
    private final MeterRegistry registry = new SimpleMeterRegistry();
    private LeaseMetrics metrics;
    private Lease root;
    private ManualClock clock;

    @BeforeEach
    void bind(Lease root, ManualClock clock) {
        this.root = root;
        this.clock = clock;
        // snippet: micrometer-metrics
        LeaseMetrics metrics = new LeaseMetrics();
        metrics.bindTo(registry);
        // end snippet
        this.metrics = metrics;
    }

    @AfterEach
    void unbind() {
        metrics.close();
    }

    private double endings(String name, Reason reason) {
        return registry.get("lease.endings")
                .tags("name", name, "reason", reason.name())
                .counter()
                .count();
    }

    private DistributionSummary used(String name) {
        return registry.find("lease.budget.used").tag("name", name).summary();
    }

    private Set<String> names() {
        return registry.getMeters().stream()
                .map(meter -> meter.getId().getTag("name"))
                .collect(toSet());
    }

    private void use(Duration time, String name, Duration budget) {
        try (CancellableLease lease = root.withTimeout(name, budget)) {
            clock.advance(time);
        }
    }

    @Test
    void endingsAreCountedOnceByNameAndReason() {
        for (Reason reason : Reason.values()) {
            try (CancellableLease lease = root.withCancel("job")) {
                if (reason != Reason.TIMED_OUT) {
                    lease.cancel(reason, null);
                } else {
                    lease.withTimeout("job", Duration.ZERO).close();
                }
            }
        }
        root.withCancel().close();
        root.withCancel(" ").close();

        for (Reason reason : Reason.values()) {
            assertEquals(reason == Reason.CLOSED ? 2 : 1, endings("job", reason), reason.name());
        }
        assertEquals(2, endings("(unnamed)", Reason.CLOSED));
    }

    @Test
    void aChildIsCountedUnderItsOwnNameWithTheReasonThatItInherited() {
        try (CancellableLease request = root.withTimeout("request", ofSeconds(1));
                CancellableLease query = request.withTimeout("query", ofSeconds(60))) {
            clock.advance(ofSeconds(1));
        }

        assertEquals(1, endings("query", Reason.TIMED_OUT));
        assertEquals(100, used("query").totalAmount());
    }

    @Test
    void theShareOfTheBudgetRunsFromZeroToAHundred() {
        use(Duration.ZERO, "instant", ofSeconds(4));
        use(ofSeconds(1), "quarter", ofSeconds(4));
        use(ofSeconds(9), "closed late", ofSeconds(4));
        use(Duration.ZERO, "spent", Duration.ZERO);
        use(Duration.ZERO, "overspent", ofSeconds(-1));
        root.withCancel("endless").close();

        assertEquals(
                List.of(0.0, 25.0, 100.0, 100.0, 100.0),
                Stream.of("instant", "quarter", "closed late", "spent", "overspent")
                        .map(name -> used(name).totalAmount())
                        .toList());
        assertEquals(1, used("instant").count());
        assertNull(used("endless"));
    }

    @Test
    void aFloodOfNamesFromManyThreadsFillsExactlyTheLimitAndLosesNoEnding() throws Exception {
        root.withCancel("early").close();
        CyclicBarrier start = new CyclicBarrier(4);
        List<Callable<Object>> floods = IntStream.range(0, 4)
                .<Callable<Object>>mapToObj(thread -> () -> {
                    start.await();
                    for (int i = 0; i < 2_500; i++) {
                        root.withCancel("GET /users/" + thread + "/" + i).close();
                    }
                    return null;
                })
                .toList();
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            for (Future<Object> flood : threads.invokeAll(floods)) {
                flood.get();
            }
        } finally {
            threads.shutdown();
        }
        root.withCancel("early").close();

        assertEquals(101, registry.getMeters().size());
        assertEquals(2, endings("early", Reason.CLOSED));
        assertEquals(10_000 - 99, endings("(other)", Reason.CLOSED));
        assertEquals(
                10_002,
                registry.get("lease.endings").counters().stream()
                        .mapToDouble(Counter::count)
                        .sum());
    }

    @Test
    void theLimitCanBeChosen() {
        metrics.close();
        metrics = new LeaseMetrics(1);
        metrics.bindTo(registry);

        Stream.of("a", "b", "c").forEach(name -> root.withCancel(name).close());
        root.withCancel().close();

        assertEquals(Set.of("a", "(other)", "(unnamed)"), names());
    }

    @Test
    void aNameStaysOneShortLine() {
        root.withCancel("a\r\nb\u2028c\ud800").close();
        root.withCancel("x".repeat(1_000_000)).close();
        root.withCancel("x".repeat(99) + "\ud83d\ude00!").close();

        assertEquals(Set.of("a__b_c_", "x".repeat(100), "x".repeat(99) + "\ud83d\ude00"), names());
    }

    @Test
    void bindingTwiceCountsOnceAndClosingStopsTheCount() {
        metrics.bindTo(registry);
        CancellableLease straddling = root.withCancel("job");
        root.withCancel("job").close();

        metrics.close();
        straddling.close();
        root.withCancel("job").close();

        assertEquals(1, endings("job", Reason.CLOSED));
    }

    @Test
    void bucketsShowHowManyComeCloseToTheirDeadline() {
        // snippet: micrometer-buckets
        registry.config().meterFilter(new MeterFilter() {
            @Override
            public DistributionStatisticConfig configure(Meter.Id id, DistributionStatisticConfig config) {
                return id.getName().equals("lease.budget.used")
                        ? DistributionStatisticConfig.builder()
                                .serviceLevelObjectives(50, 90)
                                .build()
                                .merge(config)
                        : config;
            }
        });
        // end snippet

        Stream.of(1, 8, 10).forEach(seconds -> use(ofSeconds(seconds), "job", ofSeconds(10)));

        assertEquals(
                List.of(1.0, 2.0),
                Stream.of(used("job").takeSnapshot().histogramCounts())
                        .map(CountAtBucket::count)
                        .toList());
    }

    @Test
    void badArgumentsAreNamed() {
        assertEquals(
                "maxNames must not be negative: -1",
                assertThrows(IllegalArgumentException.class, () -> new LeaseMetrics(-1))
                        .getMessage());
        assertEquals(
                "registry",
                assertThrows(NullPointerException.class, () -> metrics.bindTo(null))
                        .getMessage());
    }
}
