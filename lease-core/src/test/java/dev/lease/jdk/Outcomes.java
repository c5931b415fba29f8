package dev.lease.jdk;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Bounded waits for what a test expects to happen. */
final class Outcomes {
    static final int PATIENCE_SECONDS = 30;

    private Outcomes() {}

    static <T> T resultOf(Future<T> future) throws Exception {
        return future.get(PATIENCE_SECONDS, SECONDS);
    }

    static Throwable failureOf(Future<?> future) {
        return assertThrows(ExecutionException.class, () -> resultOf(future)).getCause();
    }

    static LeaseEndedException assertFailsAs(Reason reason, Future<?> future) {
        LeaseEndedException ended = assertInstanceOf(LeaseEndedException.class, failureOf(future));
        assertEquals(reason, ended.ending().reason());
        return ended;
    }

    static void assertEndedAs(Reason reason, Lease lease) {
        assertEquals(Optional.of(reason), lease.ending().map(Ending::reason));
    }

    static void await(CountDownLatch latch) throws InterruptedException {
        assertTrue(latch.await(PATIENCE_SECONDS, SECONDS), "the latch was never released");
    }

    static void await(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - start < SECONDS.toNanos(PATIENCE_SECONDS), "the condition never held");
            LockSupport.parkNanos(200_000);
        }
    }

    static <T> Call<T> inThread(Callable<T> body) {
        Call<T> call = new Call<>(body);
        call.thread.setDaemon(true);
        call.thread.start();
        return call;
    }

    /** A call on a thread of its own. */
    static final class Call<T> extends FutureTask<T> {
        final Thread thread = new Thread(this);

        private Call(Callable<T> body) {
            super(body);
        }

        Call<T> blocked() {
            await(() -> thread.getState() == Thread.State.WAITING || thread.getState() == Thread.State.TIMED_WAITING);
            return this;
        }
    }
}
