package dev.lease.rxjava;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Flowable;
import org.junit.jupiter.api.Test;

/** Holds {@code blockingFlowable} to the Reactive Streams TCK. */
class RxProducerRulesTest {
    @Test
    void passesEveryRuleThatTheKitCanTest() {
        new RxReactiveStreamsTest().passesEveryRuleThatTheKitCanTest(Blocking.class);
    }

    public static final class Blocking extends RxReactiveStreamsTest.Verification {
        @Override
        Flowable<Long> under(Lease lease, Flowable<Long> source) {
            return RxLeases.blockingFlowable(lease, (own, sink) -> {
                try (var items = RxLeases.iterate(own, source)) {
                    items.forEach(sink::emit);
                }
            });
        }
    }
}
