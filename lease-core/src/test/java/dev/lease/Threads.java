package dev.lease;

import dev.lease.fixtures.Waits;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/** Starts test threads and watches what they do. */
public final class Threads {
    private Threads() {}

    /** A task on a daemon thread of its own. */
    public record Running<T>(Thread thread, FutureTask<T> task) {
        public T result() throws Exception {
            return Waits.resultOf(task);
        }

        /** A thread sets its blocker while it is still runnable, and the core goes by its state. */
        public Running<T> parked() {
            Waits.until("the thread parks", () -> LockSupport.getBlocker(thread) != null && isWaiting(thread));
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
}
