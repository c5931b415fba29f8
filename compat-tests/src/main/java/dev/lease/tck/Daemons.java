package dev.lease.tck;

import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The kit's threads. They are daemons, so that an adapter that hangs one does not hold the JVM. */
final class Daemons {
    private static volatile ThreadPoolExecutor pool = newPool();

    private Daemons() {}

    /** For a task that an adapter may interrupt, and that therefore shares its thread with no other. */
    static Thread start(String role, Runnable task) {
        Thread thread = create(role, task);
        thread.start();
        return thread;
    }

    /** What the task throws goes to the handler of uncaught exceptions. */
    static void execute(Runnable task) {
        pool.execute(task);
    }

    static Future<?> submit(Runnable task) {
        return pool.submit(task);
    }

    /** Gives later tasks new threads, so that they inherit no thread-local that a broken adapter left behind. */
    static void renew() {
        ThreadPoolExecutor old = pool;
        pool = newPool();
        old.setKeepAliveTime(1, TimeUnit.NANOSECONDS);
    }

    private static ThreadPoolExecutor newPool() {
        return new ThreadPoolExecutor(
                0, Integer.MAX_VALUE, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), task -> create("check", task));
    }

    private static Thread create(String role, Runnable task) {
        Thread thread = new Thread(task, "lease-tck-" + role);
        thread.setDaemon(true);
        return thread;
    }
}
