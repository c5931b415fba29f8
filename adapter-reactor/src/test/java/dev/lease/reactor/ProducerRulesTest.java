package dev.lease.reactor;

import dev.lease.Lease;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Holds {@code blockingFlux} to the Reactive Streams TCK. */
class ProducerRulesTest {
    @Test
    void passesEveryRequiredRule() {
        new ReactiveStreamsTckTest().aFluxPassesEveryRequiredRule(BlockingFluxRules.class);
    }

    public static class BlockingFluxRules extends ReactiveStreamsTckTest.Rules {
        /** The TCK leaves subscriptions open, and each holds a thread that a bounded scheduler would lend again. */
        private static final Scheduler THREAD_EACH = Schedulers.fromExecutor(task -> {
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            thread.start();
        });

        public BlockingFluxRules() {
            super(Long.MAX_VALUE - 1);
        }

        @Override
        Publisher<Long> under(Lease lease, long items) {
            return ReactorLeases.blockingFlux(
                    lease, (own, sink) -> LongStream.range(0, items).forEach(sink::emit), THREAD_EACH);
        }
    }
}
