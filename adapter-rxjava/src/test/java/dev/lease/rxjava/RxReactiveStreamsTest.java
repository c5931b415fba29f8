package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.fixtures.Waits;
import io.reactivex.rxjava3.core.Flowable;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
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
import org.testng.annotations.Test;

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
        private final TestEnvironment environment;

        Verification() {
            this(new TestEnvironment(5000, 20, 10));
        }

        private Verification(TestEnvironment environment) {
            super(environment);
            this.environment = environment;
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

        /** The kit's own test of this rule collects once, after a fixed sleep that a producer's thread can outlast. */
        @Override
        @Test
        public void required_spec313_cancelMustMakeThePublisherEventuallyDropAllReferencesToTheSubscriber()
                throws Throwable {
            activePublisherTest(3, false, publisher -> {
                WeakReference<?> subscriber = cancelAfterOneItem(publisher);
                try {
                    Waits.until(() -> {
                        System.gc();
                        return subscriber.refersTo(null);
                    });
                } finally {
                    Reference.reachabilityFence(publisher);
                }
                environment.verifyNoAsyncErrorsNoDelay();
            });
        }

        private WeakReference<?> cancelAfterOneItem(Publisher<Long> publisher) throws InterruptedException {
            var subscriber = environment.newManualSubscriber(publisher);
            subscriber.requestNextElement();
            subscriber.cancel();
            return new WeakReference<>(subscriber);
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
