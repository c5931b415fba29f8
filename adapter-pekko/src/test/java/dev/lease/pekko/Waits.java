package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.jdk.LeaseFutures;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Waits that fail in the end, rather than hang. */
final class Waits {
    private static final long SECONDS = 30;

    private Waits() {}

    static <T> T resultOf(CompletionStage<T> stage) throws Exception {
        return stage.toCompletableFuture().get(SECONDS, TimeUnit.SECONDS);
    }

    static Throwable failureOf(CompletionStage<?> stage) {
        return assertThrows(ExecutionException.class, () -> resultOf(stage)).getCause();
    }

    static Ending endingOf(CompletionStage<?> stage) {
        return assertInstanceOf(LeaseEndedException.class, failureOf(stage)).ending();
    }

    static Ending endingOf(Lease lease) throws Exception {
        return resultOf(LeaseFutures.done(lease));
    }

    static <T> T next(BlockingQueue<T> queue) throws InterruptedException {
        T element = queue.poll(SECONDS, TimeUnit.SECONDS);
        assertNotNull(element, "nothing arrived");
        return element;
    }

    static void pass(CountDownLatch latch) throws InterruptedException {
        assertTrue(latch.await(SECONDS, TimeUnit.SECONDS), "the latch never opened");
    }

    static void until(String what, BooleanSupplier condition) throws InterruptedException {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - start < TimeUnit.SECONDS.toNanos(SECONDS), "never happened: " + what);
            Thread.sleep(2);
        }
    }
}
