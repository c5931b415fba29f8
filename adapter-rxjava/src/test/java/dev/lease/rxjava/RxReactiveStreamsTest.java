package dev.lease.rxjava;

import dev.lease.Lease;
import dev.lease.fixtures.PublisherRules;
import io.reactivex.rxjava3.core.Flowable;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;

class RxReactiveStreamsTest {
    @ParameterizedTest
    @ValueSource(classes = {Bound.class, Deferred.class})
    void passesEveryRuleThatTheKitCanTest(Class<? extends PublisherRules> rules) {
        PublisherRules.assertAllPass(rules);
    }

    abstract static class Verification extends PublisherRules {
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
