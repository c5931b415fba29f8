package dev.lease;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The view of a lease's insides that {@code dev.lease.diagnostics} is built on. That package reaches these methods by
 * name, through a lookup within the module, so that they need not be public.
 */
final class Inspection {
    private Inspection() {}

    /** The listeners and blocked waits on this very lease. */
    static int listeners(Lease lease) {
        int count = 0;
        for (Entry entry : entries(((AbstractLease) lease).lifetime())) {
            count += entry instanceof Listener ? 1 : 0;
        }
        return count;
    }

    /** The children that this lease knows of, which are those on the way to a listener or to a deep descendant. */
    static List<Lease> children(Lease lease) {
        Node node = ((AbstractLease) lease).lifetime();
        List<Lease> children = new ArrayList<>();
        for (Entry entry : entries(node)) {
            Watch child = entry.child();
            if (child != null) {
                children.add(child.node);
            }
        }
        Relay relay = node == null ? null : node.relay;
        if (relay != null) {
            children.addAll(relay.children());
        }
        return children;
    }

    private static List<Entry> entries(@Nullable Node node) {
        List<Entry> entries = new ArrayList<>();
        Watch watch = node == null ? null : node.watch;
        if (watch != null) {
            watch.inspectAll(entries::add);
        }
        return entries;
    }
}
