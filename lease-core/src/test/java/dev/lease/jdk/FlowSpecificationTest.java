package dev.lease.jdk;

import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixtures.PublisherRules;
import dev.lease.fixtures.ReportedErrors;
import java.time.Duration;
import java.util.concurrent.Flow;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;

class FlowSpecificationTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @ParameterizedTest
    @ValueSource(classes = {Bound.class, Deferred.class})
    void passesEveryTestableRule(Class<? extends PublisherRules> rules) {
        PublisherRules.assertAllPass(rules);
    }

    abstract static class Verification extends PublisherRules {
        abstract Flow.Publisher<Long> under(Lease lease, Flow.Publisher<Long> source);

        @Override
        public Publisher<Long> createPublisher(long elements) {
            Lease lease = Lease.background(new ManualClock()).withTimeout(Duration.ofDays(1));
            return FlowAdapters.toPublisher(
                    under(lease, subscriber -> subscriber.onSubscribe(new Range(subscriber, elements))));
        }

        @Override
        public Publisher<Long> createFailedPublisher() {
            return FlowAdapters.toPublisher(under(Lease.background().withTimeout(Duration.ZERO), subscriber -> {}));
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
