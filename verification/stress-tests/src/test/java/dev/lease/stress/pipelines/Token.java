package dev.lease.stress.pipelines;

import java.util.concurrent.atomic.AtomicInteger;

/** A value that must be released if nobody gets it, with a record of where it has been. */
final class Token {
    /** Whether the bridge that made it can be held to account: it is watched, and a hook is within its reach. */
    volatile boolean accountable;

    volatile boolean leftItsBridge;
    volatile boolean reachedTheOutermost;
    volatile boolean afterTheEnd;
    final AtomicInteger deliveries = new AtomicInteger();
    final AtomicInteger discards = new AtomicInteger();

    void discard() {
        discards.incrementAndGet();
    }

    /** What is wrong with its fate, or null. Operators such as zip and observeOn consume or drop values themselves. */
    String fault() {
        int fates = deliveries.get() + discards.get();
        if (afterTheEnd && deliveries.get() > 0) {
            return "a value was delivered after the end";
        }
        if (deliveries.get() > 0 && fates > 1) {
            return "a value was delivered, and also discarded or delivered again";
        }
        return mustHaveAFate() && fates > 1 ? "a late value was discarded " + discards + " times" : null;
    }

    boolean isOwed() {
        return mustHaveAFate() && deliveries.get() + discards.get() == 0;
    }

    private boolean mustHaveAFate() {
        return reachedTheOutermost || (accountable && !leftItsBridge);
    }
}
