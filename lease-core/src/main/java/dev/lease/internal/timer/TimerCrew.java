package dev.lease.internal.timer;

import dev.lease.LeaseErrors;
import dev.lease.internal.errors.Reporting;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The timer's threads. One at a time drives the wheels; the others run expired tasks, wait a while, and exit. */
final class TimerCrew {
    /*
     * When tasks fall due, the driver hands its role to another thread and runs them itself: it is already awake, so
     * no deadline waits for a second wake-up, and no task ever runs in the role.
     *
     * One runner is normally enough, so a burst costs no more threads. If tasks are waiting and none has been picked up
     * for STALL_NANOS, the runners are taken to be blocked and twice as many are allowed, until the queue is empty.
     *
     * A vacant role goes to the first thread that looks for work. If no thread can be started, that is a runner once it
     * finishes; the attempt is also repeated by the next timer to be armed and, if the JDK's own delay thread can be
     * had, after RETRY_MILLIS. The monitor guards every field.
     */

    private static final long STALL_NANOS = TimeUnit.MILLISECONDS.toNanos(2);
    private static final long RETRY_MILLIS = 10;

    private final ThreadFactory threads;
    private final long idleNanos;
    private final BooleanSupplier drive;

    private final ArrayDeque<Thread> idle = new ArrayDeque<>();
    private ArrayDeque<Runnable> tasks = new ArrayDeque<>();
    private boolean driverWanted;
    private boolean driving;
    private boolean starting;
    private boolean startFailing;
    private int runners;
    private int runnersAllowed = 1;
    private long lastPickUp;

    /** {@code drive} performs the driver's role, and returns true if it stopped because {@link #offer} told it to. */
    TimerCrew(ThreadFactory threads, long idleNanos, BooleanSupplier drive) {
        this.threads = threads;
        this.idleNanos = idleNanos;
        this.drive = drive;
    }

    /** Sees to it that some thread enters the driver's role after this call. */
    void requestDriver() {
        synchronized (this) {
            driverWanted = true;
        }
        recruit();
    }

    /**
     * Takes expired tasks from the driver. Returns zero if it should go and run them, or how many nanoseconds may pass
     * before it asks again, or {@link TimerWheel#NEVER} if no task is waiting.
     */
    synchronized long offer(List<Runnable> due) {
        tasks.addAll(due);
        if (tasks.isEmpty()) {
            return TimerWheel.NEVER;
        }
        if (runners < runnersAllowed) {
            return 0;
        }
        long patience = lastPickUp + STALL_NANOS - System.nanoTime();
        if (patience > 0) {
            return patience;
        }
        runnersAllowed = 2 * runners;
        return 0;
    }

    private void recruit() {
        Thread spare;
        synchronized (this) {
            if (!driverWanted || driving || starting) {
                return;
            }
            spare = idle.peek();
            starting = spare == null;
        }
        if (spare != null) {
            LockSupport.unpark(spare);
            return;
        }
        try {
            threads.newThread(this::work).start();
        } catch (Throwable failure) {
            startFailed(failure);
        }
    }

    private void startFailed(Throwable failure) {
        boolean first;
        synchronized (this) {
            starting = false;
            first = !startFailing;
            startFailing = true;
        }
        if (first) {
            LeaseErrors.report(failure);
        }
        try {
            CompletableFuture.delayedExecutor(RETRY_MILLIS, TimeUnit.MILLISECONDS, Runnable::run)
                    .execute(this::recruit);
        } catch (Throwable ignored) {
            // The JDK has no thread either; the other two ways of trying again remain.
        }
    }

    private void work() {
        synchronized (this) {
            starting = false;
            startFailing = false;
        }
        while (awaitRole()) {
            boolean mustRun = true;
            try {
                mustRun = drive.getAsBoolean();
            } catch (Throwable failure) {
                LeaseErrors.report(failure);
            }
            leaveRole(mustRun);
            if (mustRun) {
                recruit();
                runTasks();
            } else if (!isDriverWanted()) {
                return;
            }
        }
    }

    /** Waits to become the driver. Returns false if this thread was not needed for the idle period. */
    private boolean awaitRole() {
        Thread self = Thread.currentThread();
        long giveUp = System.nanoTime() + idleNanos;
        while (true) {
            long left = giveUp - System.nanoTime();
            synchronized (this) {
                idle.remove(self);
                if (driverWanted && !driving) {
                    driverWanted = false;
                    driving = true;
                    return true;
                }
                if (left <= 0) {
                    return false;
                }
                idle.push(self);
            }
            Thread.interrupted();
            LockSupport.parkNanos(this, left);
        }
    }

    private synchronized void leaveRole(boolean toRun) {
        driving = false;
        if (toRun) {
            driverWanted = true;
            runners++;
            lastPickUp = System.nanoTime();
        }
    }

    private synchronized boolean isDriverWanted() {
        return driverWanted;
    }

    private void runTasks() {
        for (Runnable task = pickUp(); task != null; task = pickUp()) {
            Thread.interrupted(); // one task's interrupt is not the next one's
            Reporting.run(task);
        }
    }

    private synchronized @Nullable Runnable pickUp() {
        Runnable task = tasks.poll();
        if (task == null) {
            runners--;
            runnersAllowed = 1;
            tasks = new ArrayDeque<>(); // lets go of the room that a burst took
        } else {
            lastPickUp = System.nanoTime();
        }
        return task;
    }
}
