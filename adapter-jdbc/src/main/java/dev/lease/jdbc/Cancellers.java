package dev.lease.jdbc;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The threads that send cancels, since a driver's cancel opens a connection and blocks on it. There is no queue, so that
 * one unreachable server delays no other cancel. Their number is bounded by that of the calls being cut off.
 */
final class Cancellers implements Executor {
    static final Cancellers SHARED = new Cancellers(Cancellers::newThread, Lease.background());

    private static final Duration RETRY = Duration.ofMillis(50);
    private static final AtomicInteger THREADS = new AtomicInteger();

    private final Executor pool;
    private final Lease timers;

    Cancellers(ThreadFactory threads, Lease timers) {
        this.pool =
                new ThreadPoolExecutor(0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS, new SynchronousQueue<>(), threads);
        this.timers = timers;
    }

    /** A process that is out of threads is one whose blocked calls most need to end, so the task waits for one. */
    @Override
    public void execute(Runnable task) {
        try {
            pool.execute(task);
        } catch (OutOfMemoryError noThread) {
            CancellableLease pause = timers.withTimeout("lease-jdbc-cancel", RETRY);
            pause.onEnd(ending -> {
                pause.close();
                execute(task);
            });
        }
    }

    private static Thread newThread(Runnable task) {
        Thread thread = new Thread(null, task, "lease-jdbc-cancel-" + THREADS.incrementAndGet(), 0, false);
        thread.setDaemon(true);
        thread.setContextClassLoader(Cancellers.class.getClassLoader());
        return thread;
    }
}
