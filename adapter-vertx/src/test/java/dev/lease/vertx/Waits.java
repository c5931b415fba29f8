package dev.lease.vertx;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Bounded waits, in real time. */
final class Waits {
    static final Duration LIMIT = Duration.ofSeconds(30);

    private Waits() {}

    static <T> T get(Future<T> future) {
        return get(future.toCompletionStage().toCompletableFuture());
    }

    static <T> T get(CompletableFuture<T> future) {
        return unchecked(() -> future.get(LIMIT.toNanos(), NANOSECONDS));
    }

    static <T> T next(BlockingQueue<T> queue) {
        T item = unchecked(() -> queue.poll(LIMIT.toNanos(), NANOSECONDS));
        assertNotNull(item, "nothing arrived");
        return item;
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

    static void until(String what, BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - start < LIMIT.toNanos(), () -> "gave up waiting until " + what);
            LockSupport.parkNanos(500_000);
        }
    }

    private static <T> T unchecked(Callable<T> wait) {
        try {
            return wait.call();
        } catch (Exception error) {
            throw new AssertionError(error);
        }
    }
}
