package dev.lease;

import static java.time.Duration.ofNanos;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A clock that forces races: it runs a hook in the middle of the core's next call to it, and its time can pass without
 * its timers firing.
 */
public final class HookedClock implements LeaseClock {
    private final ManualClock timers;
    private final AtomicReference<Runnable> beforeRead = new AtomicReference<>();
    private final AtomicReference<Runnable> onRead = new AtomicReference<>();
    private final AtomicReference<Runnable> onSchedule = new AtomicReference<>();
    private volatile long now;

    public HookedClock() {
        this(0);
    }

    public HookedClock(long origin) {
        timers = new ManualClock(origin);
        now = origin;
    }

    @Override
    public long nanoTime() {
        runOnce(beforeRead);
        long read = now;
        runOnce(onRead);
        return read;
    }

    @Override
    public Registration schedule(long dueNanoTime, Runnable task) {
        runOnce(onSchedule);
        return timers.schedule(dueNanoTime, task);
    }

    public void beforeNextRead(Runnable hook) {
        beforeRead.set(hook);
    }

    /** The hook runs after the time has been read, and before it is returned. */
    public void duringNextRead(Runnable hook) {
        onRead.set(hook);
    }

    public void duringNextSchedule(Runnable hook) {
        onSchedule.set(hook);
    }

    public synchronized void pass(Duration time) {
        now += time.toNanos();
    }

    public void fireTimers() {
        timers.advance(ofNanos(now - timers.nanoTime()));
    }

    public int pendingTimers() {
        return timers.pendingTimers();
    }

    private static void runOnce(AtomicReference<Runnable> hook) {
        Runnable action = hook.getAndSet(null);
        if (action != null) {
            action.run();
        }
    }
}
