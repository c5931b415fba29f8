package dev.lease.diagnostics;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;

/** A snapshot of a lease and the descendants that it knows of. It is not atomic while the tree is changing. */
public final class LeaseTree {
    private final int listeners;

    private LeaseTree(int listeners) {
        this.listeners = listeners;
    }

    /**
     * {@return a snapshot of the tree below a lease} A lease that never ends keeps no list of its children, so start
     * from one that can end.
     *
     * @param root the top of the snapshot
     */
    public static LeaseTree of(Lease root) {
        Set<Lease> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        ArrayDeque<Lease> pending = new ArrayDeque<>();
        pending.add(requireNonNull(root, "root"));
        int listeners = 0;
        for (Lease lease = pending.poll(); lease != null; lease = pending.poll()) {
            if (seen.add(lease)) {
                listeners += Internals.listeners(lease);
                pending.addAll(Internals.children(lease));
            }
        }
        return new LeaseTree(listeners);
    }

    /** {@return the number of listeners and blocked waits on the root and all its descendants} */
    public int listeners() {
        return listeners;
    }
}
