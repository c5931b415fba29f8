package dev.lease.internal.timer;

import dev.lease.LeaseErrors;
import dev.lease.internal.errors.Headroom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/** Starts the timer's threads, and sees that a start which fails is tried again, by one attempt at a time. */
final class ThreadStarter implements Runnable, Executor {
    /*
     * With no thread of our own to wait on, the next attempt is timed by the JDK's delay thread. While it is pending no
     * other is begun, and one that was under way adds none. If the JDK has no thread either, every caller may try, since
     * nobody else will. The promise of a next attempt lapses, in case the JDK has lost it.
     */

    private static final long RETRY_MILLIS = 10;
    private static final long LAPSE_NANOS = 1_000_000_000;

    private final ThreadFactory threads;
    private final Runnable tryAgain;

    private volatile boolean failing;
    private volatile boolean retryPending;
    private volatile long retryAskedAt;

    ThreadStarter(ThreadFactory threads, Runnable tryAgain) {
        this.threads = threads;
        this.tryAgain = tryAgain;
    }

    boolean mayTry() {
        return !retryPending || System.nanoTime() - retryAskedAt > LAPSE_NANOS;
    }

    void start(Runnable body) {
        threads.newThread(body).start();
        failing = false;
    }

    /**
     * Reports the first failure of a series, unless it was only a full heap, which has passed. Returns false if this thread
     * has no room to arrange another attempt.
     */
    boolean failed(Throwable failure) {
        if (!Headroom.exists()) {
            return false;
        }
        boolean news = !(failure instanceof OutOfMemoryError && isOfHeap(String.valueOf(failure.getMessage())));
        synchronized (this) {
            if (!mayTry()) {
                return true;
            }
            retryAskedAt = System.nanoTime();
            retryPending = true;
            news &= !failing;
            failing |= news;
        }
        try {
            CompletableFuture.delayedExecutor(RETRY_MILLIS, TimeUnit.MILLISECONDS, this)
                    .execute(this);
        } catch (Throwable noThreadThereEither) {
            retryPending = false;
        }
        if (news) {
            LeaseErrors.report(failure);
        }
        return true;
    }

    /** The JVM throws the same class when the system refuses it a thread. */
    private static boolean isOfHeap(String message) {
        return message.contains("heap") || message.contains("GC overhead");
    }

    @Override
    public void execute(Runnable task) {
        task.run();
    }

    /** The next attempt. */
    @Override
    public void run() {
        retryPending = false;
        tryAgain.run();
    }
}
