package dev.lease.tck;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** The kit's threads. They are daemons, so that an adapter that hangs one does not hold the JVM. */
final class Daemons {
    private static final ExecutorService POOL = Executors.newCachedThreadPool(task -> create("check", task));

    private Daemons() {}

    /** For a task that an adapter may interrupt, and that therefore shares its thread with no other. */
    static Thread start(String role, Runnable task) {
        Thread thread = create(role, task);
        thread.start();
        return thread;
    }

    /** What the task throws goes to the handler of uncaught exceptions. */
    static void execute(Runnable task) {
        POOL.execute(task);
    }

    static Future<?> submit(Runnable task) {
        return POOL.submit(task);
    }

    private static Thread create(String role, Runnable task) {
        Thread thread = new Thread(task, "lease-tck-" + role);
        thread.setDaemon(true);
        return thread;
    }
}
