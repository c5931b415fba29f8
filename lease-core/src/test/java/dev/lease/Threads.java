package dev.lease;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Starts test threads and waits, within a bound, for what they do. */
public final class Threads {
    private Threads() {}

    /** A task on a daemon thread of its own. */
    public record Running<T>(Thread thread, FutureTask<T> task) {
        public T result() throws Exception {
            return task.get(30, TimeUnit.SECONDS);
        }

        /** A thread sets its blocker while it is still runnable, and the core goes by its state. */
        public Running<T> parked() {
            until("the thread parks", () -> LockSupport.getBlocker(thread) != null && isWaiting(thread));
            return this;
        }
    }

    public static <T> Running<T> start(Callable<T> body) {
        FutureTask<T> task = new FutureTask<>(body);
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        return new Running<>(thread, task);
    }

    public static boolean isWaiting(Thread thread) {
        Thread.State state = thread.getState();
        return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
    }

    public static void until(String what, BooleanSupplier condition) {
        long giveUp = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (!condition.getAsBoolean()) {
            assertTrue(System.nanoTime() - giveUp < 0, "timed out waiting until " + what);
            LockSupport.parkNanos(200_000);
        }
    }

    public static void await(CountDownLatch latch) {
        try {
            assertTrue(latch.await(30, TimeUnit.SECONDS), "timed out waiting for a latch");
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }
}
