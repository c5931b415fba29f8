package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.blockingMono;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixtures.PublisherRules;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class ReactiveStreamsTckTest {
    private static final int REQUIRED_RULES = 22;

    @ParameterizedTest
    @ValueSource(classes = {BoundFluxRules.class, DeferredFluxRules.class})
    void aFluxPassesEveryRequiredRule(Class<? extends PublisherRules> rules) {
        TestListenerAdapter results = PublisherRules.assertNoneFails(rules);
        assertEquals(List.of(), required(results.getSkippedTests()));
        assertEquals(REQUIRED_RULES, required(results.getPassedTests()).size());
    }

    @ParameterizedTest
    @ValueSource(classes = {BoundMonoRules.class, BlockingMonoRules.class})
    void aMonoPassesEveryRequiredRuleThatOneItemAllows(Class<? extends PublisherRules> rules) {
        TestListenerAdapter results = PublisherRules.assertNoneFails(rules);
        for (ITestResult skipped : results.getSkippedTests()) {
            if (skipped.getName().startsWith("required_")) {
                assertTrue(skipped.getThrowable().getMessage().contains("required elements nr"), skipped::getName);
            }
        }
        assertEquals(
                REQUIRED_RULES,
                required(results.getPassedTests()).size()
                        + required(results.getSkippedTests()).size());
    }

    private static List<String> required(List<ITestResult> results) {
        return results.stream()
                .map(ITestResult::getName)
                .filter(name -> name.startsWith("required_"))
                .toList();
    }

    /** The TCK's failed publisher is the same operator under an ended lease. */
    abstract static class Rules extends PublisherRules {
        private final long maxItems;

        Rules(long maxItems) {
            this.maxItems = maxItems;
        }

        abstract Publisher<Long> under(Lease lease, long items);

        static Flux<Long> count(long items) {
            return Flux.fromStream(() -> LongStream.range(0, items).boxed());
        }

        @Override
        public Publisher<Long> createPublisher(long items) {
            return under(Lease.background(new ManualClock()).withTimeout(Duration.ofHours(1)), items);
        }

        @Override
        public Publisher<Long> createFailedPublisher() {
            return under(Lease.background().withTimeout(Duration.ZERO), 1);
        }

        @Override
        public long maxElementsFromPublisher() {
            return maxItems;
        }
    }

    public static class BoundFluxRules extends Rules {
        public BoundFluxRules() {
            super(Long.MAX_VALUE - 1);
        }

        @Override
        Publisher<Long> under(Lease lease, long items) {
            return bind(lease, count(items));
        }
    }

    public static class DeferredFluxRules extends Rules {
        public DeferredFluxRules() {
            super(Long.MAX_VALUE - 1);
        }

        @Override
        Publisher<Long> under(Lease lease, long items) {
            return deferFlux(lease, child -> count(items));
        }
    }

    public static class BoundMonoRules extends Rules {
        public BoundMonoRules() {
            super(1);
        }

        @Override
        Publisher<Long> under(Lease lease, long items) {
            return bind(lease, items == 0 ? Mono.empty() : Mono.just(0L));
        }
    }

    public static class BlockingMonoRules extends Rules {
        public BlockingMonoRules() {
            super(1);
        }

        @Override
        Publisher<Long> under(Lease lease, long items) {
            return blockingMono(lease, child -> items == 0 ? null : 0L);
        }
    }
}
