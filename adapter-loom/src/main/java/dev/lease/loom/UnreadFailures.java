package dev.lease.loom;

import dev.lease.LeaseErrors;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The failures of a task or a nursery that nobody has been given yet. Each is either taken or reported, once. Whether
 * anybody will still ask is known only when the nursery closes, or when the handle has become garbage.
 */
final class UnreadFailures {
    /*
     * The monitor guards both fields, and nothing is reported under it. This object must not refer to the handle, or
     * the cleaner would keep that alive. The handle is fenced in every take, so that a report cannot overtake one.
     */

    private @Nullable Set<Throwable> unread;
    private boolean allTaken;

    /** Made at the first failure that nobody is waiting for. Its thread is virtual, so it holds no other while idle. */
    private static final class Collector {
        static final Cleaner CLEANER = Cleaner.create(Thread.ofVirtual()
                .name("lease-unread-failures")
                .inheritInheritableThreadLocals(false)
                .factory());
    }

    /** A failure that may be taken alone must be added before it can be read. */
    void add(Object handle, Throwable failure) {
        boolean first;
        synchronized (this) {
            if (allTaken) {
                return;
            }
            first = unread == null;
            if (unread == null) {
                unread = new LinkedHashSet<>();
            }
            unread.add(failure);
        }
        if (first) {
            Collector.CLEANER.register(handle, this::report);
        }
    }

    /** Returns whether the failure was unread. */
    synchronized boolean take(Object handle, Throwable failure) {
        try {
            return unread != null && unread.remove(failure);
        } finally {
            Reference.reachabilityFence(handle);
        }
    }

    /** Somebody will be given every failure, including those still to come. */
    synchronized void takeAll(Object handle) {
        try {
            allTaken = true;
            unread = null;
        } finally {
            Reference.reachabilityFence(handle);
        }
    }

    private void report() {
        Set<Throwable> lost;
        synchronized (this) {
            lost = unread;
            unread = null;
        }
        if (lost != null) {
            lost.forEach(LeaseErrors::report);
        }
    }
}
