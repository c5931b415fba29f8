package dev.lease.internal.timer;

import static dev.lease.internal.timer.TimerWheel.NEVER;

import dev.lease.Registration;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Drives one {@link TimerWheel} for each stripe of threads by {@link System#nanoTime()}. */
final class TimerService extends Turnstile {
    /*
     * Arming and disarming lock only the caller's own wheel. The driver, which is whichever thread of the TimerCrew
     * has that role, sleeps until `wakeAt`; arming disturbs it only for a timer that is due before then. A promise to
     * wake is kept even if its timer is removed, so a stream of short-lived timers costs one wake-up for each timeout
     * period, not one each.
     *
     * The driver never naps longer than `idleNanos`, and resigns after such a nap if no timer is left. If timers are
     * left but nothing happened, it dozes until the next is due, so an idle process does not wake. The thread that
     * empties a wheel rouses a dozing driver, which would otherwise linger.
     *
     * The driver sets `wakeAt` to NEVER and `dozing` to true before it looks at the wheels; other threads change a wheel
     * and then read those. So either the driver sees the change, or they see that they must tell it. The monitor guards
     * writes to `wakeAt`, and `promised`, `looking` and `driver`. Times are nanoseconds since `origin`.
     */

    private final long origin = System.nanoTime();
    private final long idleNanos;
    private final TimerCrew crew;
    private final Wheel[] wheels = new Wheel[Stripes.PADDED_COUNT];

    /** The driver's own. */
    private final TimerQueue expired = new TimerQueue();

    private volatile long wakeAt = NEVER;
    private volatile boolean dozing;
    private long promised = NEVER;
    private @Nullable Thread driver;

    /** Whether the driver has yet to plan its next sleep, and so will see the promise without being woken. */
    private boolean looking;

    TimerService(ThreadFactory threads, long idleNanos) {
        this.idleNanos = idleNanos;
        this.crew = new TimerCrew(threads, idleNanos, this::drive);
        for (int i = 0; i < Stripes.COUNT; i++) {
            wheels[i] = new Wheel(origin);
        }
    }

    Registration schedule(long dueNanoTime, Runnable task) {
        Wheel wheel = wheels[Stripes.index()];
        Task timer = new Task(wheel, task);
        long time = dueNanoTime - origin < 0 ? saturated(dueNanoTime) : dueNanoTime;
        long due;
        wheel.enter();
        try {
            synchronized (wheel) {
                due = wheel.add(timer, time);
            }
        } finally {
            wheel.leave();
        }
        if (due < wakeAt) {
            wakeBy(due);
        }
        return timer;
    }

    /** Queues a task that ran out of heap or stack, in a place that was made beforehand. */
    void postpone(Timer place, Runnable task) {
        crew.postpone(place, task);
        wakeBy(elapsed());
    }

    /** A time that seems to precede the origin may instead be so far ahead that it has wrapped. */
    private static long saturated(long dueNanoTime) {
        long now = System.nanoTime();
        return now + Nanos.clamp(dueNanoTime - now);
    }

    private void wakeBy(long due) {
        enter();
        try {
            synchronized (this) {
                promised = Math.min(promised, due);
                if (driver != null) {
                    if (due < wakeAt) {
                        if (!looking) {
                            LockSupport.unpark(driver); // first, so that a full stack cannot leave a false `wakeAt`
                        }
                        wakeAt = due;
                    }
                    return;
                }
            }
        } finally {
            taken = 0;
        }
        crew.requestDriver();
    }

    /** Drives until the crew wants this thread to run tasks, or no timer is left. Returns whether any may be left. */
    private boolean drive() {
        long quietSince = elapsed();
        while (true) {
            long now = elapsed();
            boolean quiet = now - quietSince >= idleNanos;
            beginLook(now, quiet);
            long next = advance(now);
            boolean anyExpired = !expired.isEmpty();
            long patience = crew.offer(expired);
            if (patience == 0) {
                resign(true);
                return true;
            }
            if (quiet && next == NEVER && patience == NEVER && resign(false)) {
                return false;
            }
            if (patience != NEVER) {
                next = Math.min(next, now + patience);
            }
            long until = plan(quiet && next != NEVER ? next : Math.min(next, now + idleNanos));
            Thread.interrupted(); // an interrupt means nothing to the timer, and would turn parking into spinning
            if (!quiet || dozing) {
                LockSupport.parkNanos(this, until - elapsed());
            }
            if (anyExpired || (quiet && !dozing)) {
                quietSince = elapsed();
            }
        }
    }

    private long advance(long now) {
        long next = NEVER;
        for (int i = 0; i < Stripes.COUNT; i++) {
            Wheel wheel = wheels[i];
            wheel.enter();
            try {
                synchronized (wheel) {
                    wheel.advance(origin + now, expired);
                    next = Math.min(next, wheel.nextWork());
                }
            } finally {
                wheel.leave();
            }
        }
        return next;
    }

    private void beginLook(long now, boolean quiet) {
        enter();
        try {
            synchronized (this) {
                driver = Thread.currentThread();
                looking = true;
                wakeAt = NEVER;
                dozing = quiet;
                if (promised <= now) {
                    promised = NEVER; // this look keeps it
                }
            }
        } finally {
            taken = 0;
        }
    }

    /** Publishes when the driver will next look. */
    private long plan(long next) {
        enter();
        try {
            synchronized (this) {
                looking = false;
                long until = Math.min(next, promised);
                wakeAt = until;
                return until;
            }
        } finally {
            taken = 0;
        }
    }

    /** Gives up the role; unless forced, only if no timer has been armed since the wheels were last looked at. */
    private boolean resign(boolean forced) {
        enter();
        try {
            synchronized (this) {
                if (!forced && wakeAt != NEVER) {
                    return false;
                }
                driver = null;
                dozing = false;
                wakeAt = NEVER;
                return true;
            }
        } finally {
            taken = 0;
        }
    }

    private void rouse() {
        Thread current;
        enter();
        try {
            synchronized (this) {
                dozing = false;
                current = driver;
            }
        } finally {
            taken = 0;
        }
        LockSupport.unpark(current);
    }

    private long elapsed() {
        return System.nanoTime() - origin;
    }

    private final class Wheel extends TimerWheel {
        /** Keeps two threads' wheels off one cache line, wherever the collector moves them. */
        @SuppressWarnings("unused")
        private long pad0, pad1, pad2, pad3, pad4, pad5, pad6, pad7, pad8, pad9, pad10, pad11, pad12, pad13, pad14;

        Wheel(long origin) {
            super(origin);
        }

        boolean disarm(Task timer) {
            boolean emptied;
            enter();
            try {
                synchronized (this) {
                    if (!remove(timer)) {
                        return false;
                    }
                    timer.action = null;
                    emptied = isEmpty();
                }
            } finally {
                leave();
            }
            if (emptied && dozing) {
                rouse();
            }
            return true;
        }
    }

    private static final class Task extends Timer implements Registration {
        private final Wheel wheel;

        Task(Wheel wheel, Runnable action) {
            this.wheel = wheel;
            this.action = action;
        }

        @Override
        public boolean remove() {
            return wheel.disarm(this);
        }
    }
}
