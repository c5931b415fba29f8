package dev.lease;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What {@code dev.lease.diagnostics} is built on. That package calls these methods by name, from within the module, so
 * that they need not be public; their signatures therefore use public types only.
 */
final class Inspection {
    private Inspection() {}

    static void configure(
            boolean sites,
            boolean tracking,
            int leakOneIn,
            @Nullable Function<Lease, Consumer<Ending>> observer,
            @Nullable ObjLongConsumer<Object> listenerTimer) {
        new Tracing(sites, tracking, leakOneIn, observer, listenerTimer).install();
    }

    static int reportLeaks() {
        return OpenLeases.reportLeaks();
    }

    /** The lease that stands for this one in the tree: the one whose lifetime it has, or the background. */
    static Lease inTree(Lease lease) {
        Node node = node(lease);
        return node == null ? View.BACKGROUND : node;
    }

    static boolean isHidden(Lease lease) {
        return lease instanceof Anchor;
    }

    static Optional<String> name(Lease lease) {
        return Optional.ofNullable(node(lease)).map(node -> node.name);
    }

    static Optional<Lease> origin(Ending ending) {
        return Optional.ofNullable(ending.source);
    }

    /** The time that the lease had when it was made. */
    static Optional<Duration> budget(Lease lease) {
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
    static Optional<Duration> age(Lease lease) {
        Node node = node(lease);
        if (node == null) {
            return Optional.empty();
        }
        Ending ending = node.resolve();
        return born(node).map(born -> {
            long until = ending == null ? node.now() : ending.orLater(born);
            return Duration.ofNanos(until - born);
        });
    }

    private static Optional<Long> born(Node node) {
        if (node instanceof TimedNode timed) {
            return Optional.of(timed.deadline - timed.budget);
        }
        if (node instanceof ShortenedNode shortened && shortened.got > 0) {
            return Optional.of(shortened.deadline - shortened.got);
        }
        return Optional.ofNullable(node.trace).map(trace -> trace.born);
    }

    static String describeBudget(Lease lease) {
        Node node = node(lease);
        return node == null ? "never ends" : Messages.budget(node);
    }

    static String describe(Duration span) {
        return Messages.span(Nanos.of(span));
    }

    static String quote(String name) {
        return Messages.quote(name);
    }

    /** The listeners and blocked waits on this very lease. */
    static int listeners(Lease lease) {
        int count = 0;
        for (Entry entry : entries(node(lease))) {
            count += entry instanceof Listener listener && !listener.isPlaceholder() ? 1 : 0;
        }
        return count;
    }

    /** The children that this lease knows of, which are those on the way to a listener or to a deep descendant. */
    static List<Lease> children(Lease lease) {
        Node node = node(lease);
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

    /** The children of each lease on the way to a tracked lease on the clock. Roots are under the background. */
    static Map<Lease, List<Lease>> trackedChildren(LeaseClock clock) {
        List<Node> open = OpenLeases.snapshot();
        open.removeIf(node -> node.clock() != clock);
        long now = clock.nanoTime();
        open.sort(Comparator.comparingLong(node -> born(node).orElse(now) - now));

        Map<Lease, List<Lease>> children = new HashMap<>();
        Set<Node> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        ArrayDeque<Node> pending = new ArrayDeque<>(open);
        for (Node node = pending.poll(); node != null; node = pending.poll()) {
            if (seen.add(node)) {
                Node first = node.upstream();
                List<Lease> parents = node instanceof LinkedNode linked && first != null
                        ? List.of(first, linked.other)
                        : List.of(first == null ? View.BACKGROUND : first);
                for (Lease parent : parents) {
                    children.computeIfAbsent(parent, key -> new ArrayList<>()).add(node);
                    if (parent instanceof Node above) {
                        pending.add(above);
                    }
                }
            }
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

    private static @Nullable Node node(Lease lease) {
        return ((AbstractLease) lease).lifetime();
    }
}
