package dev.lease.internal.timer;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Pending timers, in order. It owns no thread, reads no clock, allocates nothing, and leaves locking to its caller. */
class TimerWheel extends Turnstile {
    /*
     * Time is kept as nanoseconds since `origin`, so the clock may wrap.
     *
     * A timer due after `now` is in a bucket, an unordered doubly linked list, where adding and removing are O(1). Write
     * both times in base 64: the bucket's level is the highest digit in which they differ, and its slot is the timer's
     * digit there. So the earliest timers are in the lowest occupied slot of the lowest occupied level, which one bit
     * mask for each level finds without a search. When time reaches a bucket, its timers are filed again, each at a
     * lower level. Most timers are removed long before.
     *
     * Bucket 0, which that leaves empty, has the timers that are due already. They are sorted, latest first, as far as a
     * short search allows.
     *
     * No method makes a call once it has begun to change a link, so a stack overflow cannot leave one half done.
     */

    static final long NEVER = Long.MAX_VALUE;

    private static final int SLOT_BITS = 6;
    private static final int SLOTS = 1 << SLOT_BITS;
    private static final int LEVELS = Long.SIZE / SLOT_BITS + 1;
    private static final int OVERDUE = 0;

    /** The most timers that are looked at to sort an overdue one, or to find when a bucket is really due. */
    private static final int SEARCH_LIMIT = 64;

    private final long origin;
    private final @Nullable Timer[] buckets = new Timer[LEVELS * SLOTS];

    /** Oversized, as padding: it is written on most calls, and another thread's wheel may lie next to it. */
    private final long[] occupied = new long[LEVELS + 16];

    private long now;
    private int size;

    TimerWheel(long origin) {
        this.origin = origin;
    }

    /** Adds a timer and returns when it is due, as time since the origin. */
    final long add(Timer timer, long dueNanoTime) {
        timer.due = now + Math.min(dueNanoTime - origin - now, NEVER - 1 - now);
        file(timer);
        return timer.due;
    }

    /** Returns false if the timer has expired or been removed. */
    final boolean remove(Timer timer) {
        int bucket = timer.place;
        if (bucket < 0) {
            return false;
        }
        Timer before = timer.previous;
        Timer after = timer.next;
        if (after != null) {
            after.previous = before;
        }
        if (before != null) {
            before.next = after;
        } else {
            buckets[bucket] = after;
            if (after == null) {
                occupied[bucket >> SLOT_BITS] &= ~(1L << bucket);
            }
        }
        timer.previous = null;
        timer.next = null;
        timer.place = Timer.ABSENT;
        size--;
        return true;
    }

    final boolean isEmpty() {
        return size == 0;
    }

    /** When {@link #advance} next has work, as time since the origin: no later than any timer. Or {@link #NEVER}. */
    final long nextWork() {
        int bucket = firstBucket();
        if (bucket < 0) {
            return NEVER;
        }
        long earliest = NEVER;
        Timer timer = buckets[bucket];
        for (int i = 0; timer != null && i < SEARCH_LIMIT; i++, timer = timer.next) {
            earliest = Math.min(earliest, timer.due);
        }
        return timer == null ? earliest : bucket == OVERDUE ? 0 : startOf(bucket);
    }

    /** Removes the timers that are due by {@code nanoTime} and hands them over, earliest first. */
    final void advance(long nanoTime, Consumer<Timer> expired) {
        long target = nanoTime - origin;
        expireOverdue(expired);
        for (int bucket = firstBucket(); bucket >= 0 && startOf(bucket) <= target; bucket = firstBucket()) {
            now = startOf(bucket);
            for (Timer timer = buckets[bucket]; timer != null; timer = buckets[bucket]) {
                remove(timer);
                file(timer);
            }
            expireOverdue(expired);
        }
        now = Math.max(now, target);
    }

    private void expireOverdue(Consumer<Timer> expired) {
        Timer timer = buckets[OVERDUE];
        while (timer != null && timer.next != null) {
            timer = timer.next;
        }
        while (timer != null) {
            Timer later = timer.previous;
            remove(timer);
            expired.accept(timer);
            timer = later;
        }
    }

    private void file(Timer timer) {
        long due = timer.due;
        int bucket = OVERDUE;
        if (due > now) {
            int level = (Long.SIZE - 1 - Long.numberOfLeadingZeros(due ^ now)) / SLOT_BITS;
            bucket = level * SLOTS + ((int) (due >>> (level * SLOT_BITS)) & (SLOTS - 1));
        }
        Timer before = null;
        Timer after = buckets[bucket];
        for (int i = 0; bucket == OVERDUE && after != null && after.due > due && i < SEARCH_LIMIT; i++) {
            before = after;
            after = after.next;
        }
        timer.place = bucket;
        timer.next = after;
        if (after != null) {
            after.previous = timer;
        }
        if (before != null) {
            timer.previous = before;
            before.next = timer;
        } else {
            buckets[bucket] = timer;
            occupied[bucket >> SLOT_BITS] |= 1L << bucket;
        }
        size++;
    }

    private int firstBucket() {
        for (int level = 0; level < LEVELS; level++) {
            if (occupied[level] != 0) {
                return level * SLOTS + Long.numberOfTrailingZeros(occupied[level]);
            }
        }
        return -1;
    }

    private long startOf(int bucket) {
        int shift = bucket / SLOTS * SLOT_BITS;
        return (((now >>> shift) & -SLOTS) | (bucket % SLOTS)) << shift;
    }
}
