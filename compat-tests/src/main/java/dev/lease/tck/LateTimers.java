package dev.lease.tck;

import dev.lease.LeaseClock;
import dev.lease.ManualClock;
import dev.lease.Registration;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** A view of a manual clock whose reading can run ahead of its timers. One thread moves it, or says when it moves. */
final class LateTimers implements LeaseClock {
    private final ManualClock timers;
    private final AtomicInteger readingsLeft = new AtomicInteger();
    private volatile long reading;
    private volatile long nextReading;

    LateTimers(ManualClock timers) {
        this.timers = timers;
        this.reading = timers.nanoTime();
    }

    @Override
    public long nanoTime() {
        long now = reading;
        if (readingsLeft.get() > 0 && readingsLeft.decrementAndGet() == 0) {
            reading = nextReading;
        }
        return now;
    }

    @Override
    public Registration schedule(long nanoTime, Runnable task) {
        return timers.schedule(nanoTime, task);
    }

    void skip(Duration by) {
        reading = timers.nanoTime() + by.toNanos();
    }

    /** Skips once the clock has been read that many more times. */
    void skipAfter(int readings, Duration by) {
        nextReading = timers.nanoTime() + by.toNanos();
        readingsLeft.set(readings);
    }

    boolean isAhead() {
        return reading != timers.nanoTime();
    }

    void catchUp() {
        timers.advance(Duration.ofNanos(reading - timers.nanoTime()));
    }
}
