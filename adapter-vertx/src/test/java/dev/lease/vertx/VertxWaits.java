package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.fixtures.Waits;
import io.vertx.core.Future;
import java.util.concurrent.CompletableFuture;

/** The shared waits, for Vert.x's futures and for leases. */
final class VertxWaits {
    private VertxWaits() {}

    static <T> T get(Future<T> future) {
        return get(future.toCompletionStage().toCompletableFuture());
    }

    static <T> T get(CompletableFuture<T> future) {
        return Waits.join(future);
    }

    static Throwable failureOf(Future<?> future) {
        until("the future completes", future::isComplete);
        assertTrue(future.failed(), () -> "expected a failure: " + future);
        return future.cause();
    }

    static void assertEnds(Reason reason, Future<?> future) {
        assertEquals(
                reason,
                assertInstanceOf(LeaseEndedException.class, failureOf(future))
                        .ending()
                        .reason());
    }

    static void assertEnds(Reason reason, Lease lease) {
        until("the lease ends", () -> !lease.isActive());
        assertEquals(reason, lease.ending().orElseThrow().reason());
    }
}
