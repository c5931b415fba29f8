package dev.lease.tck;

import dev.lease.LeaseClock;
import dev.lease.ManualClock;
import dev.lease.Registration;
import java.time.Duration;

/** A view of a manual clock whose reading can run ahead of its timers. One thread moves it. */
final class LateTimers implements LeaseClock {
    private final ManualClock timers;
    private volatile long reading;

    LateTimers(ManualClock timers) {
        this.timers = timers;
        this.reading = timers.nanoTime();
    }

    @Override
    public long nanoTime() {
        return reading;
    }

    @Override
    public Registration schedule(long nanoTime, Runnable task) {
        return timers.schedule(nanoTime, task);
    }

    void skip(Duration by) {
        reading = timers.nanoTime() + by.toNanos();
    }

    void catchUp() {
        timers.advance(Duration.ofNanos(reading - timers.nanoTime()));
    }
}
