package dev.lease.jdk;

import dev.lease.Deadline;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import org.jspecify.annotations.Nullable;

/**
 * The waiters of a {@link LeaseLimiter}, and the choice of which to serve next. Every operation takes constant time. It
 * is not thread-safe, and reads no clock.
 */
final class WaitingLine<P extends WaitingLine.Place<P>> {
    /** How many of the newest waiters are searched for one that has time enough. */
    private static final int SEARCHED = 32;

    /** Each hold moves the averages by one part in this many. */
    private static final int SMOOTHING = 32;

    /** How many deviations above the mean a hold is allowed for. It covers 98% of exponentially distributed holds. */
    private static final int MARGIN = 4;

    /** The line is overloaded while its strain is above half of this. */
    private static final int MAX_STRAIN = 16;

    private @Nullable P oldest;
    private @Nullable P newest;
    private int size;

    /** Rises when a waiter leaves unserved, and falls when the last in the line is served. */
    private int strain;

    private long lastHold;
    private double meanHold;
    private double holdDeviation;

    /** A place in at most one line, once. */
    static class Place<P extends Place<P>> {
        final LeaseClock clock;
        final @Nullable Deadline deadline;
        final long since;

        @Nullable
        P older;

        @Nullable
        P newer;

        Place(Lease lease) {
            clock = lease.clock();
            deadline = lease.deadline().orElse(null);
            since = deadline == null ? 0 : clock.nanoTime();
        }

        /** A deadline on another clock cannot be judged, and counts as none. */
        final long timeLeft(LeaseClock reader, long now) {
            return deadline == null || clock != reader ? Long.MAX_VALUE : deadline.nanoTime() - now;
        }
    }

    int size() {
        return size;
    }

    @Nullable
    P oldest() {
        return oldest;
    }

    void add(P place) {
        place.older = newest;
        if (newest == null) {
            oldest = place;
        } else {
            newest.newer = place;
        }
        newest = place;
        size++;
    }

    /** False if it is not in the line. */
    boolean remove(P place, boolean chosen) {
        P older = place.older;
        P newer = place.newer;
        if (older != null) {
            older.newer = newer;
        } else if (place == oldest) {
            oldest = newer;
        } else {
            return false;
        }
        if (newer == null) {
            newest = older;
        } else {
            newer.older = older;
        }
        place.older = null;
        place.newer = null;
        size--;
        if (!chosen) {
            strain = Math.min(strain + 1, MAX_STRAIN);
        } else if (size == 0) {
            strain = Math.max(strain - 1, 0);
        }
        return true;
    }

    void noteHold(long nanos) {
        lastHold = nanos;
        holdDeviation += (Math.abs(nanos - meanHold) - holdDeviation) / SMOOTHING;
        meanHold += (nanos - meanHold) / SMOOTHING;
    }

    /**
     * The waiter to offer a permit to, or null if there is none. An oldest waiter that has expired is chosen too: it
     * will decline, and so stops making the line look slow before its timer has run.
     */
    @Nullable
    P choose(LeaseClock clock, long now) {
        if (oldest == null) {
            return null;
        }
        long left = oldest.timeLeft(clock, now);
        // Under overload somebody must lose, so it had better be whoever is least likely to finish.
        // The mean remembers one very long hold for a while, which must not upset the order of a healthy line.
        double needed = strain > MAX_STRAIN / 2 ? slowHold() : Math.min(meanHold, (double) lastHold);
        boolean inTime = now - oldest.since <= left && needed <= (double) left;
        return left <= 0 || inTime ? oldest : newestWithTimeEnough(clock, now);
    }

    private double slowHold() {
        return meanHold + MARGIN * holdDeviation;
    }

    /** If none has enough, the one that has most. */
    private @Nullable P newestWithTimeEnough(LeaseClock clock, long now) {
        double enough = slowHold();
        P best = null;
        long most = Long.MIN_VALUE;
        P place = newest;
        for (int i = 0; i < SEARCHED && place != null && most < enough; i++, place = place.older) {
            long left = place.timeLeft(clock, now);
            if (left > most) {
                best = place;
                most = left;
            }
        }
        return best;
    }
}
