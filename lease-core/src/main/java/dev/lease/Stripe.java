package dev.lease;

/** One thread's share of a busy {@link Watch}'s children, padded so that two stripes share no cache line. */
final class Stripe extends EntryList {
    /** A power of two, with room enough that threads on different cores seldom collide. */
    static final int COUNT =
            Math.min(64, Integer.highestOneBit(8 * Runtime.getRuntime().availableProcessors() - 1));

    private final Watch owner;

    @SuppressWarnings("unused")
    private long pad0, pad1, pad2, pad3, pad4, pad5, pad6, pad7, pad8, pad9, pad10, pad11, pad12, pad13, pad14;

    Stripe(Watch owner) {
        this.owner = owner;
    }

    /** The stripe for the calling thread. Thread ids are sequential, so the threads of a pool spread evenly. */
    static int index() {
        return (int) Thread.currentThread().getId() & (COUNT - 1);
    }

    synchronized boolean add(Entry entry) {
        if (!closed) {
            append(entry);
        }
        return !closed;
    }

    @Override
    boolean remove(Entry entry) {
        synchronized (this) {
            if (!unlink(entry)) {
                return false;
            }
            if (head != null) {
                return true;
            }
        }
        owner.retireIfIdle();
        return true;
    }

    synchronized boolean closeIfEmpty() {
        closed |= head == null;
        return closed;
    }

    synchronized void close() {
        closed = true;
    }
}
