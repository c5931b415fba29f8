package dev.lease.internal.tree;

import dev.lease.Lease;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads what the API does not show of a lease. It changes nothing. */
public final class Anatomy {
    private Anatomy() {}

    /** The lease that stands for this one in the tree: the one whose lifetime it has, or the background. */
    public static Lease inTree(Lease lease) {
        Node node = node(lease);
        return node == null ? View.BACKGROUND : node;
    }

    /** Whether the library made this lease for itself. */
    public static boolean isHidden(Lease lease) {
        return lease instanceof Anchor;
    }

    /** The name that the lease was given. */
    public static Optional<String> name(Lease lease) {
        return Optional.ofNullable(node(lease)).map(node -> node.name);
    }

    /** The lease where this one's ending originated. */
    public static Optional<Lease> origin(Lease lease) {
        return lease.ending().map(ending -> ((End) ending).source);
    }

    /** The time that the lease had when it was made. */
    public static Optional<Duration> budget(Lease lease) {
        Node node = node(lease);
        if (node instanceof TimedNode timed) {
            return Optional.of(Duration.ofNanos(Math.max(0, timed.budget)));
        }
        if (node == null || !node.hasDeadline) {
            return Optional.empty();
        }
        return born(node).map(born -> Duration.ofNanos(Math.max(0, node.deadline - born)));
    }

    /** The time from the lease's birth to its end, or to now. */
    public static Optional<Duration> age(Lease lease) {
        Node node = node(lease);
        if (node == null) {
            return Optional.empty();
        }
        End ending = node.resolve();
        return born(node).map(born -> {
            long until = ending == null ? node.now() : ending.orLater(born);
            return Duration.ofNanos(until - born);
        });
    }

    /** When the lease was made, on its clock, if that is known. */
    public static Optional<Long> born(Node node) {
        if (node instanceof TimedNode timed) {
            return Optional.of(timed.deadline - timed.budget);
        }
        if (node instanceof ShortenedNode shortened && shortened.got > 0) {
            return Optional.of(shortened.deadline - shortened.got);
        }
        return Optional.ofNullable(node.trace).map(Tracer.Trace::born);
    }

    /** The budget, in the words of an ending's message. */
    public static String describeBudget(Lease lease) {
        Node node = node(lease);
        return node == null ? "never ends" : Messages.budget(node);
    }

    /** The listeners and blocked waits on this very lease. */
    public static int listeners(Lease lease) {
        int count = 0;
        for (Entry entry : entries(node(lease))) {
            count += entry instanceof Listener listener && !listener.isPlaceholder() ? 1 : 0;
        }
        return count;
    }

    /** The children that this lease knows of, which are those on the way to a listener or to a deep descendant. */
    public static List<Lease> children(Lease lease) {
        Node node = node(lease);
        List<Lease> children = new ArrayList<>();
        for (Entry entry : entries(node)) {
            Watch child = entry.child();
            if (child != null) {
                children.add(child.node);
            }
        }
        if (node != null) {
            children.addAll(Relay.below(node));
        }
        return children;
    }

    /** The one or two leases above. A root is under the background, which is under nothing. */
    public static List<Lease> parents(Lease lease) {
        Node node = node(lease);
        if (node == null) {
            return List.of();
        }
        Node first = node.upstream();
        return node instanceof LinkedNode linked && first != null
                ? List.of(first, linked.other)
                : List.of(first == null ? View.BACKGROUND : first);
    }

    private static List<Entry> entries(@Nullable Node node) {
        List<Entry> entries = new ArrayList<>();
        Watch watch = node == null ? null : node.watch;
        if (watch != null) {
            watch.inspectAll(entries::add);
        }
        return entries;
    }

    private static @Nullable Node node(Lease lease) {
        return ((AbstractLease) lease).lifetime();
    }
}
