package dev.lease.internal.timer;

/** A place in the timer's queue, reserved while there is memory, for work that may have to go on when there is none. */
public final class SecondChance {
    private final Timer place = new Timer();

    /** Runs the task on a timer thread after a pause, unless this place is waiting already. */
    public void take(Runnable task) {
        SystemClock.INSTANCE.timer().postpone(place, task);
    }
}
