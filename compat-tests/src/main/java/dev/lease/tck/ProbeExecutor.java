package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** An executor that can hold tasks in its queue, and whose threads stay on after a task, as a pool's would. */
final class ProbeExecutor implements Executor {
    /** What the next task on a thread would find. */
    enum Aftermath {
        CLEAN,
        FLAG_LEFT_SET,
        INTERRUPTED_LATER
    }

    final AtomicInteger submitted = new AtomicInteger();
    final AtomicInteger finished = new AtomicInteger();

    /** Has an entry for each thread whose task has returned. */
    final Map<Thread, Aftermath> aftermaths = new ConcurrentHashMap<>();

    /** What {@link #execute} throws, if anything. */
    volatile @Nullable RuntimeException refusal;

    /** The class that last handed over a task. */
    volatile @Nullable Class<?> submitter;

    /** Runs inside {@link #execute}, before the task is queued. */
    volatile Runnable onSubmit = () -> {};

    /** Whether a thread has its interrupt flag set as it takes up a task. */
    volatile boolean startsInterrupted;

    volatile boolean sawLeaseLeftCurrent;

    private final CountDownLatch closed = new CountDownLatch(1);
    private volatile CompletableFuture<Boolean> released = CompletableFuture.completedFuture(true);

    @Override
    public void execute(Runnable task) {
        requireNonNull(task, "task");
        RuntimeException refusing = refusal;
        submitter = CallStack.callerOf(ProbeExecutor.class);
        if (refusing != null) {
            throw refusing;
        }
        onSubmit.run();
        submitted.incrementAndGet();
        Daemons.start("worker", () -> {
            released.join();
            if (startsInterrupted) {
                Thread.currentThread().interrupt();
            }
            try {
                task.run();
            } finally {
                stayOn();
            }
        });
    }

    void hold() {
        released = new CompletableFuture<>();
    }

    void release() {
        released.complete(true);
    }

    boolean isIdle() {
        return finished.get() == submitted.get();
    }

    void close() {
        release();
        closed.countDown();
    }

    private void stayOn() {
        if (Lease.current() != Lease.background()) {
            sawLeaseLeftCurrent = true;
        }
        aftermaths.put(Thread.currentThread(), Thread.interrupted() ? Aftermath.FLAG_LEFT_SET : Aftermath.CLEAN);
        finished.incrementAndGet();
        try {
            closed.await();
        } catch (InterruptedException late) {
            aftermaths.put(Thread.currentThread(), Aftermath.INTERRUPTED_LATER);
        }
    }
}
