package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Flowable;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;

/** Runs the official Reactive Streams TCK, a TestNG suite, from JUnit, so that the build can count what ran. */
class RxReactiveStreamsTest {
    @ParameterizedTest
    @ValueSource(classes = {Bound.class, Deferred.class})
    void passesEveryRuleThatTheKitCanTest(Class<?> verification) {
        TestListenerAdapter results = new TestListenerAdapter();
        TestNG testng = new TestNG(false);
        testng.setVerbose(0);
        testng.setTestClasses(new Class<?>[] {verification});
        testng.addListener(results);

        testng.run();

        assertEquals(
                List.of(),
                results.getFailedTests().stream().map(ITestResult::getThrowable).toList());
        assertEquals(
                List.of(),
                results.getSkippedTests().stream()
                        .map(ITestResult::getName)
                        .filter(name -> !name.startsWith("untested_"))
                        .toList());
        assertEquals(31, results.getPassedTests().size());
    }

    abstract static class Verification extends PublisherVerification<Long> {
        Verification() {
            super(new TestEnvironment(5000, 20, 10));
        }

        abstract Flowable<Long> under(Lease lease, Flowable<Long> source);

        @Override
        public Publisher<Long> createPublisher(long elements) {
            return under(Lease.background().withCancel(), Flowable.rangeLong(0, elements));
        }

        @Override
        public Publisher<Long> createFailedPublisher() {
            return under(Lease.background().withTimeout(Duration.ZERO), Flowable.never());
        }
    }

    public static final class Bound extends Verification {
        @Override
        Flowable<Long> under(Lease lease, Flowable<Long> source) {
            return RxLeases.bind(lease, source);
        }
    }

    public static final class Deferred extends Verification {
        @Override
        Flowable<Long> under(Lease lease, Flowable<Long> source) {
            return RxLeases.deferFlowable(lease, Duration.ofMinutes(5), child -> source);
        }
    }
}
