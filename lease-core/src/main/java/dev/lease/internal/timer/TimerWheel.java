package dev.lease.internal.timer;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Pending timers, in order. It owns no thread, reads no clock and takes no lock. */
class TimerWheel {
    /*
     * Time is kept as nanoseconds since `origin`, so the clock may wrap, and is cut into ticks of about a millisecond.
     *
     * A timer due after the current tick is in a bucket, an unordered doubly linked list, where adding and removing
     * are O(1). Write both ticks in base 64: the bucket's level is the highest digit in which they differ, and its slot
     * is the timer's digit there. So the earliest timers are in the lowest occupied slot of the lowest occupied level,
     * which one bit mask for each level finds without a search. When time reaches a bucket, its timers are filed again,
     * each at a lower level.
     *
     * A timer due within the current tick is in a binary heap, in exact order. Most timers are removed long before.
     */

    static final long NEVER = Long.MAX_VALUE;

    private static final int TICK_BITS = 20;
    private static final int SLOT_BITS = 6;
    private static final int SLOTS = 1 << SLOT_BITS;
    private static final int LEVELS = (Long.SIZE - TICK_BITS) / SLOT_BITS + 1;
    private static final int ABSENT = Integer.MIN_VALUE;

    /** A member of at most one wheel. */
    static class Timer {
        private long due;

        /** The bucket's index; or the complement of the index in the heap; or ABSENT. */
        private int place = ABSENT;

        private @Nullable Timer previous;
        private @Nullable Timer next;
    }

    private final long origin;
    private final @Nullable Timer[] buckets = new Timer[LEVELS * SLOTS];

    /** Oversized, as padding: it is written on most calls, and another thread's wheel may lie next to it. */
    private final long[] occupied = new long[LEVELS + 16];

    private List<Timer> heap = new ArrayList<>();
    private long tick;
    private int size;

    TimerWheel(long origin) {
        this.origin = origin;
    }

    /** Adds a timer and returns when it is due, as time since the origin. */
    final long add(Timer timer, long dueNanoTime) {
        long elapsed = tick << TICK_BITS;
        long ahead = dueNanoTime - origin - elapsed;
        timer.due = elapsed + Math.min(ahead, NEVER - 1 - elapsed);
        size++;
        file(timer);
        return timer.due;
    }

    /** Returns false if the timer has expired or been removed. */
    final boolean remove(Timer timer) {
        if (timer.place == ABSENT) {
            return false;
        }
        if (timer.place < 0) {
            removeFromHeap(~timer.place);
        } else {
            removeFromBucket(timer);
        }
        timer.place = ABSENT;
        size--;
        return true;
    }

    final boolean isEmpty() {
        return size == 0;
    }

    /** When {@link #advance} next has work, as time since the origin: no later than any timer. Or {@link #NEVER}. */
    final long nextWork() {
        if (!heap.isEmpty()) {
            return heap.get(0).due;
        }
        int bucket = firstBucket();
        return bucket < 0 ? NEVER : firstTickOf(bucket) << TICK_BITS;
    }

    /** Removes the timers that are due by {@code nanoTime} and hands them over, earliest first. */
    final void advance(long nanoTime, Consumer<Timer> expired) {
        long now = nanoTime - origin;
        long target = now >> TICK_BITS;
        for (int bucket = firstBucket(); bucket >= 0 && firstTickOf(bucket) <= target; bucket = firstBucket()) {
            tick = firstTickOf(bucket);
            for (Timer timer = buckets[bucket]; timer != null; timer = buckets[bucket]) {
                removeFromBucket(timer);
                file(timer);
            }
        }
        tick = Math.max(tick, target);
        boolean burst = heap.size() > SLOTS;
        while (!heap.isEmpty() && heap.get(0).due <= now) {
            Timer timer = heap.get(0);
            remove(timer);
            expired.accept(timer);
        }
        if (burst && heap.isEmpty()) {
            heap = new ArrayList<>();
        }
    }

    private void file(Timer timer) {
        long dueTick = timer.due >> TICK_BITS;
        if (dueTick <= tick) {
            heap.add(timer);
            siftUp(timer, heap.size() - 1);
            return;
        }
        int level = (Long.SIZE - 1 - Long.numberOfLeadingZeros(dueTick ^ tick)) / SLOT_BITS;
        int slot = (int) (dueTick >>> (level * SLOT_BITS)) & (SLOTS - 1);
        int bucket = level * SLOTS + slot;
        Timer first = buckets[bucket];
        if (first == null) {
            occupied[level] |= 1L << slot;
        } else {
            first.previous = timer;
        }
        timer.place = bucket;
        timer.next = first;
        buckets[bucket] = timer;
    }

    private void removeFromBucket(Timer timer) {
        Timer before = timer.previous;
        Timer after = timer.next;
        if (after != null) {
            after.previous = before;
        }
        if (before != null) {
            before.next = after;
        } else {
            buckets[timer.place] = after;
            if (after == null) {
                occupied[timer.place / SLOTS] &= ~(1L << (timer.place % SLOTS));
            }
        }
        timer.previous = null;
        timer.next = null;
    }

    private int firstBucket() {
        for (int level = 0; level < LEVELS; level++) {
            if (occupied[level] != 0) {
                return level * SLOTS + Long.numberOfTrailingZeros(occupied[level]);
            }
        }
        return -1;
    }

    private long firstTickOf(int bucket) {
        int shift = bucket / SLOTS * SLOT_BITS;
        return (((tick >>> shift) & -SLOTS) | (bucket % SLOTS)) << shift;
    }

    private void removeFromHeap(int index) {
        Timer last = requireNonNull(heap.remove(heap.size() - 1));
        if (index < heap.size()) {
            siftUp(last, siftDown(last, index));
        }
    }

    /** Moves earlier children up into the hole at {@code from}, and returns where the hole ends. */
    private int siftDown(Timer timer, int from) {
        int hole = from;
        for (int child = 2 * hole + 1; child < heap.size(); child = 2 * hole + 1) {
            int earlier = child + 1 < heap.size() && heap.get(child + 1).due < heap.get(child).due ? child + 1 : child;
            if (heap.get(earlier).due >= timer.due) {
                break;
            }
            putInHeap(heap.get(earlier), hole);
            hole = earlier;
        }
        return hole;
    }

    private void siftUp(Timer timer, int from) {
        int hole = from;
        while (hole > 0 && heap.get((hole - 1) / 2).due > timer.due) {
            putInHeap(heap.get((hole - 1) / 2), hole);
            hole = (hole - 1) / 2;
        }
        putInHeap(timer, hole);
    }

    private void putInHeap(Timer timer, int index) {
        heap.set(index, timer);
        timer.place = ~index;
    }
}
