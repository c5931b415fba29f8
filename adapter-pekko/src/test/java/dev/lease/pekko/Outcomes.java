package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseFutures;
import java.util.concurrent.CompletionStage;

/** Bounded waits for the outcomes of stages and leases. */
final class Outcomes {
    private Outcomes() {}

    static <T> T resultOf(CompletionStage<T> stage) throws Exception {
        return Waits.resultOf(stage.toCompletableFuture());
    }

    static Throwable failureOf(CompletionStage<?> stage) {
        return Waits.failureOf(stage.toCompletableFuture());
    }

    static Ending endingOf(CompletionStage<?> stage) {
        return assertInstanceOf(LeaseEndedException.class, failureOf(stage)).ending();
    }

    static Ending endingOf(Lease lease) throws Exception {
        return resultOf(LeaseFutures.done(lease));
    }
}
