package dev.lease.internal.tree;

import dev.lease.Lease;
import dev.lease.Registration;
import org.jspecify.annotations.Nullable;

/** The thread's current lease. An instance is one stay of a lease as current, and restores the one before. */
public final class Ambient implements Registration {
    /** Holds null for the background, so that an idle pooled thread refers to no class of ours. */
    private static final ThreadLocal<@Nullable Lease> CURRENT = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final Lease previous = current();
    private boolean restored;

    private Ambient() {}

    public static Lease current() {
        Lease lease = CURRENT.get();
        return lease == null ? View.BACKGROUND : lease;
    }

    static Registration enter(Lease lease) {
        Ambient stay = new Ambient();
        set(lease);
        return stay;
    }

    @Override
    public boolean remove() {
        if (Thread.currentThread() != thread) {
            throw new IllegalStateException("a lease made current on " + thread + " must be restored on that thread");
        }
        if (restored) {
            return false;
        }
        restored = true;
        set(previous);
        return true;
    }

    private static void set(Lease lease) {
        CURRENT.set(lease == View.BACKGROUND ? null : lease);
    }
}
