package dev.lease.internal.tree;

/** One thread's share of a busy {@link Watch}'s children, padded so that two stripes share no cache line. */
final class Stripe extends EntryList {
    private final Watch owner;

    @SuppressWarnings("unused")
    private long pad0, pad1, pad2, pad3, pad4, pad5, pad6, pad7, pad8, pad9, pad10, pad11, pad12, pad13, pad14;

    Stripe(Watch owner) {
        this.owner = owner;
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
