package dev.lease.internal.timer;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseErrors;
import dev.lease.internal.errors.Preload;
import java.lang.invoke.MethodHandles;
import java.util.Objects;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The timer's threads. One at a time drives the wheels; the others run expired tasks, wait a while, and exit. */
final class TimerCrew extends Turnstile {
    /*
     * When tasks fall due, the driver hands its role to another thread and runs them itself: it is already awake, so
     * no deadline waits for a second wake-up, and no task ever runs in the role.
     *
     * One runner is normally enough, so a burst costs no more threads. If tasks are waiting and none has been picked up
     * for STALL_NANOS, the runners are taken to be blocked and twice as many are allowed, until the queue is empty or
     * there are MAX_RUNNERS. Beyond that, tasks wait for a runner to finish.
     *
     * A vacant role goes to the first thread that looks for work. If no thread can be started, that is a runner once it
     * finishes; the attempt is also repeated by the ThreadStarter, and by the next timer to be armed. In a heap too full
     * even to arrange that, runners keep trying and begin no task: it might block, with nobody left to keep time.
     *
     * Once a thread has started it allocates nothing, except to start another. A task that found the heap full goes back
     * in the queue, and all runners pause, because each further attempt would cost a full collection.
     *
     * The monitor guards every field.
     */

    static final int MAX_RUNNERS = 64;

    private static final long STALL_NANOS = 2_000_000;
    private static final long PAUSE_NANOS = 20_000_000;

    private final ThreadStarter starter;
    private final long idleNanos;
    private final BooleanSupplier drive;
    private final Runnable work = this::work;

    private final TimerQueue tasks = new TimerQueue();
    private final @Nullable Thread[] idle = new Thread[MAX_RUNNERS + 1];
    private int idleCount;
    private int threads;
    private boolean driverWanted;
    private boolean driving;
    private boolean starting;
    private int runners;
    private int runnersAllowed = 1;
    private long lastPickUp;
    private long pausedUntil = System.nanoTime();

    /** {@code drive} performs the driver's role, and returns true if it stopped because {@link #offer} told it to. */
    TimerCrew(ThreadFactory threads, long idleNanos, BooleanSupplier drive) {
        this.starter = new ThreadStarter(threads, this::recruit);
        this.idleNanos = idleNanos;
        this.drive = drive;
        Preload.of(
                MethodHandles.lookup(),
                Repeatable.class,
                LockSupport.class,
                Objects.class,
                Math.class,
                Long.class,
                Thread.class);
    }

    /**
     * Sees to it that some thread enters the driver's role after this call.
     *
     * @throws VirtualMachineError if there is no thread, and this one has too little heap or stack to see to that
     */
    void requestDriver() {
        enter();
        try {
            synchronized (this) {
                driverWanted = true;
            }
        } finally {
            taken = 0;
        }
        recruit();
    }

    /**
     * Takes expired tasks from the driver. Returns zero if it should go and run them, or how many nanoseconds may pass
     * before it asks again, or {@link TimerWheel#NEVER} if it can do nothing for any task.
     */
    long offer(TimerQueue due) {
        enter();
        try {
            synchronized (this) {
                tasks.takeAll(due);
                if (tasks.isEmpty() || runners >= MAX_RUNNERS) {
                    return TimerWheel.NEVER;
                }
                if (runners < runnersAllowed) {
                    return 0;
                }
                long patience = later(lastPickUp, pausedUntil) + STALL_NANOS - System.nanoTime();
                if (patience > 0) {
                    return patience;
                }
                runnersAllowed = 2 * runners;
                return 0;
            }
        } finally {
            taken = 0;
        }
    }

    /** Queues a task that ran out of heap or stack, and pauses the runners. */
    void postpone(Timer timer, Runnable task) {
        enter();
        try {
            synchronized (this) {
                pausedUntil = System.nanoTime() + PAUSE_NANOS;
                if (timer.place == Timer.ABSENT) {
                    timer.action = task;
                    tasks.accept(timer);
                }
            }
        } finally {
            taken = 0;
        }
    }

    /** Fills a vacant role. Returns false if there was too little heap or stack to do anything about it. */
    private boolean recruit() {
        enter();
        try {
            synchronized (this) {
                if (!driverWanted || driving || starting) {
                    return true;
                }
                if (idleCount > 0) {
                    LockSupport.unpark(idle[idleCount - 1]);
                    return true;
                }
                if (threads > MAX_RUNNERS || !starter.mayTry()) {
                    return true;
                }
                starting = true;
                threads++;
            }
        } finally {
            taken = 0;
        }
        try {
            starter.start(work);
            return true;
        } catch (Throwable failure) {
            boolean alone;
            synchronized (this) { // no call comes first, not even the turnstile's: the failure may be a full stack
                starting = false;
                alone = --threads == 0;
            }
            boolean arranged = starter.failed(failure);
            if (!arranged && alone) {
                throw failure;
            }
            return arranged;
        }
    }

    private void work() {
        enter();
        try {
            synchronized (this) {
                starting = false;
            }
        } finally {
            taken = 0;
        }
        boolean running = false;
        while (true) {
            try {
                if (running) {
                    runTasks();
                    running = false;
                } else if (awaitRole()) {
                    running = true;
                    try {
                        running = drive.getAsBoolean();
                    } finally {
                        leaveRole(running);
                    }
                    if (!running && exitIfUnwanted()) {
                        return;
                    }
                } else {
                    return;
                }
            } catch (Throwable failure) {
                LockSupport.parkNanos(this, PAUSE_NANOS);
                LeaseErrors.report(failure);
            }
        }
    }

    /** Waits to become the driver. Returns false, and counts this thread out, if it was not needed for the idle period. */
    private boolean awaitRole() {
        Thread self = Thread.currentThread();
        long giveUp = System.nanoTime() + idleNanos;
        while (true) {
            long left = giveUp - System.nanoTime();
            enter();
            try {
                synchronized (this) {
                    stopIdling(self);
                    if (driverWanted && !driving) {
                        driverWanted = false;
                        driving = true;
                        return true;
                    }
                    if (left <= 0) {
                        threads--;
                        return false;
                    }
                    idle[idleCount++] = self;
                }
            } finally {
                taken = 0;
            }
            Thread.interrupted();
            LockSupport.parkNanos(this, left);
        }
    }

    private void stopIdling(Thread thread) {
        for (int i = 0; i < idleCount; i++) {
            if (idle[i] == thread) {
                idle[i] = idle[--idleCount];
                idle[idleCount] = null;
            }
        }
    }

    private void leaveRole(boolean toRun) {
        enter();
        try {
            synchronized (this) {
                driving = false;
                if (toRun) {
                    driverWanted = true;
                    runners++;
                    lastPickUp = System.nanoTime();
                }
            }
        } finally {
            taken = 0;
        }
    }

    private boolean exitIfUnwanted() {
        enter();
        try {
            synchronized (this) {
                if (!driverWanted) {
                    threads--;
                }
                return !driverWanted;
            }
        } finally {
            taken = 0;
        }
    }

    private void runTasks() {
        while (true) {
            Timer timer;
            Runnable task;
            long pause;
            boolean vacant;
            enter();
            try {
                synchronized (this) {
                    timer = tasks.poll();
                    if (timer == null) {
                        runners--;
                        runnersAllowed = 1;
                        return;
                    }
                    task = requireNonNull(timer.action);
                    timer.action = null;
                    lastPickUp = System.nanoTime();
                    pause = pausedUntil - lastPickUp;
                    vacant = !driving;
                }
            } finally {
                taken = 0;
            }
            Thread.interrupted(); // one task's interrupt is not the next one's
            if (pause > 0) {
                LockSupport.parkNanos(this, pause);
            }
            while (vacant && !recruit()) {
                LockSupport.parkNanos(this, PAUSE_NANOS);
            }
            run(timer, task);
        }
    }

    private void run(Timer timer, Runnable task) {
        try {
            task.run();
        } catch (Throwable error) {
            if (error instanceof VirtualMachineError && task instanceof Repeatable) {
                postpone(timer, task);
            } else {
                LeaseErrors.report(error);
            }
        }
    }

    private static long later(long time, long other) {
        return time - other >= 0 ? time : other;
    }
}
