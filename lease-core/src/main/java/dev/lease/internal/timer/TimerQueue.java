package dev.lease.internal.timer;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Timers that have expired, first in, first out. It allocates nothing and takes no lock. */
final class TimerQueue implements Consumer<Timer> {
    private @Nullable Timer first;
    private @Nullable Timer last;

    /** Adds a timer that is in no wheel or queue. */
    @Override
    public void accept(Timer timer) {
        timer.place = Timer.QUEUED;
        if (last == null) {
            first = timer;
        } else {
            last.next = timer;
        }
        last = timer;
    }

    /** Moves all of another queue's timers to the end of this one. */
    void takeAll(TimerQueue other) {
        if (other.first != null) {
            if (last == null) {
                first = other.first;
            } else {
                last.next = other.first;
            }
            last = other.last;
            other.first = null;
            other.last = null;
        }
    }

    @Nullable
    Timer poll() {
        Timer timer = first;
        if (timer != null) {
            first = timer.next;
            if (first == null) {
                last = null;
            }
            timer.next = null;
            timer.place = Timer.ABSENT;
        }
        return timer;
    }

    boolean isEmpty() {
        return first == null;
    }
}
