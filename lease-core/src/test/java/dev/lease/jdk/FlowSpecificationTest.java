package dev.lease.jdk;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixtures.ReportedErrors;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Flow;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.flow.FlowPublisherVerification;
import org.testng.ITestNGListener;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;
import org.testng.annotations.Test;

/**
 * Runs the Reactive Streams TCK and counts its results. Left to the build, it would be passed over in silence wherever
 * the TestNG engine is missing, and an optional rule that failed would show only as a skip.
 */
class FlowSpecificationTest {
    private static final int TESTABLE_RULES = 31;

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @ParameterizedTest
    @ValueSource(classes = {Bound.class, Deferred.class})
    void passesEveryTestableRule(Class<?> verification) {
        TestListenerAdapter results = new TestListenerAdapter();
        TestNG runner = new TestNG(false);
        runner.setVerbose(0);
        runner.setTestClasses(new Class<?>[] {verification});
        runner.addListener((ITestNGListener) results);
        runner.run();

        assertEquals(List.of(), describe(results.getFailedTests()));
        assertEquals(List.of(), describe(results.getSkippedTests()));
        assertEquals(TESTABLE_RULES, results.getPassedTests().size());
    }

    private static List<String> describe(List<ITestResult> results) {
        return results.stream()
                .filter(result -> !result.getName().startsWith("untested_"))
                .map(result -> result.getName() + ": " + result.getThrowable())
                .toList();
    }

    abstract static class Verification extends FlowPublisherVerification<Long> {
        private final TestEnvironment environment;

        Verification() {
            this(new TestEnvironment(10_000, 10, 5));
        }

        private Verification(TestEnvironment environment) {
            super(environment);
            this.environment = environment;
        }

        abstract Flow.Publisher<Long> under(Lease lease, Flow.Publisher<Long> source);

        @Override
        public Flow.Publisher<Long> createFlowPublisher(long elements) {
            Lease lease = Lease.background(new ManualClock()).withTimeout(Duration.ofDays(1));
            return under(lease, subscriber -> subscriber.onSubscribe(new Range(subscriber, elements)));
        }

        @Override
        public Flow.Publisher<Long> createFailedFlowPublisher() {
            return under(Lease.background().withTimeout(Duration.ZERO), subscriber -> {});
        }

        /** The kit's own version allows other threads a tenth of a second. */
        @Override
        @Test
        public void required_spec313_cancelMustMakeThePublisherEventuallyDropAllReferencesToTheSubscriber()
                throws Throwable {
            activePublisherTest(3, false, publisher -> {
                Reference<?> subscriber = readOneAndCancel(publisher);
                try {
                    Outcomes.await(() -> {
                        System.gc();
                        return subscriber.refersTo(null);
                    });
                } finally {
                    Reference.reachabilityFence(publisher);
                }
                environment.verifyNoAsyncErrorsNoDelay();
            });
        }

        private Reference<?> readOneAndCancel(Publisher<Long> publisher) throws InterruptedException {
            TestEnvironment.ManualSubscriber<Long> subscriber = environment.newManualSubscriber(publisher);
            subscriber.requestNextElement();
            subscriber.cancel();
            return new WeakReference<>(subscriber);
        }
    }

    public static final class Bound extends Verification {
        @Override
        Flow.Publisher<Long> under(Lease lease, Flow.Publisher<Long> source) {
            return LeaseFlows.bind(lease, source);
        }
    }

    public static final class Deferred extends Verification {
        @Override
        Flow.Publisher<Long> under(Lease lease, Flow.Publisher<Long> source) {
            return LeaseFlows.defer(lease, Duration.ofHours(1), child -> source);
        }
    }

    /** Has no guard against bad, concurrent or recursive requests: those rules are for the bridge to keep. */
    private static final class Range implements Flow.Subscription {
        private final Flow.Subscriber<? super Long> subscriber;
        private final long end;
        private long next;
        private volatile boolean over;

        Range(Flow.Subscriber<? super Long> subscriber, long end) {
            this.subscriber = subscriber;
            this.end = end;
        }

        @Override
        public void request(long count) {
            for (long sent = 0; sent < count && next < end && !over; sent++) {
                subscriber.onNext(next++);
            }
            if (next == end && !over) {
                over = true;
                subscriber.onComplete();
            }
        }

        @Override
        public void cancel() {
            over = true;
        }
    }
}
