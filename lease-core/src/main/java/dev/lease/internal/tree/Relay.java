package dev.lease.internal.tree;

import dev.lease.LeaseErrors;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The downward links that carry an ending to the {@link Anchor}s below a node. Only very deep trees have them. */
final class Relay {
    /*
     * Every ancestor of an anchor has a relay, which lists those of its children that lead to an anchor. The links are
     * weak, so that an abandoned deep chain is garbage like any other lease. Dead links are dropped when the list has
     * doubled. A relay is installed only after its node has been listed with its parents, so the path above an
     * installed relay is always whole. The monitor guards `below` and `purgeAt`.
     *
     * mark() only stores endings, and any number of threads may run it over the same nodes. Links are dropped by the
     * sweep that owns the node's ending, and only after it has marked everything. So a thread that meets a subtree
     * which another is still marking finishes the job itself, and never waits.
     */

    private final List<WeakReference<Node>> below = new ArrayList<>(1);
    private int purgeAt = 8;
    private final WeakReference<Node> self;
    private volatile @Nullable Anchor anchor;

    private Relay(Node node) {
        self = new WeakReference<>(node);
    }

    /** An anchor that ends when {@code node} does. The node's children share it. */
    static Anchor anchorBelow(Node node) {
        Relay relay = node.relay;
        Anchor shared = relay == null ? null : relay.anchor;
        Anchor anchor = shared == null ? new Anchor(node) : shared;
        if (node.resolve() != null) {
            anchor.pull(node.now()); // also a shared one, which the sweep may not have reached yet
        } else if (shared == null) {
            relay = of(node);
            relay.add(new WeakReference<>(anchor));
            long now = node.now();
            if (anchor.pull(now) == null) { // an ending or a warning may have passed before the links were there
                Forewarning.catchUp(anchor, now);
            }
            relay.anchor = anchor;
        }
        return anchor;
    }

    /** The node's relay, made if need be. The recursion stops at the next anchor, whose source has a relay already. */
    private static Relay of(Node node) {
        Relay relay = node.relay;
        while (relay == null) {
            Relay created = new Relay(node);
            created.listWith(node.parent);
            if (node instanceof LinkedNode linked) {
                created.listWith(linked.other);
            }
            if (!node.installRelay(created)) {
                created.self.clear();
            } else if (node instanceof GraceNode grace && node.parent != null && node.parent.resolve() != null) {
                timeGrace(grace);
            }
            relay = node.relay;
        }
        return relay;
    }

    private void listWith(@Nullable Node parent) {
        if (parent != null && parent.stored() == null) {
            of(parent).add(self);
        }
    }

    private synchronized void add(WeakReference<Node> link) {
        if (below.size() >= purgeAt) {
            below.removeIf(dead -> dead.refersTo(null));
            purgeAt = 2 * below.size() + 8;
        }
        below.add(link);
    }

    /** The children of a node that lead to an anchor. */
    static List<Node> below(Node node) {
        Relay relay = node.relay;
        return relay == null ? List.of() : relay.children();
    }

    private synchronized List<Node> children() {
        List<Node> live = new ArrayList<>(below.size());
        for (WeakReference<Node> link : below) {
            Node child = link.get();
            if (child != null) {
                live.add(child);
            }
        }
        return live;
    }

    /** Drops this node's links, upward and downward. */
    synchronized void dissolve() {
        self.clear();
        below.clear();
    }

    /**
     * Stores an ending in every anchor that ends with {@code ended}. Returns the ended nodes that it visited, and the
     * grace nodes at which it stopped.
     */
    static List<Node> mark(Node ended, long now) {
        List<Node> visited = new ArrayList<>(List.of(ended));
        Set<Node> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
        for (int i = 0; i < visited.size(); i++) {
            Node node = visited.get(i);
            for (Node child : node instanceof GraceNode && node != ended ? List.<Node>of() : below(node)) {
                if ((child instanceof GraceNode || needsMarking(child.settle(now), ended)) && seen.add(child)) {
                    visited.add(child);
                }
            }
        }
        return visited;
    }

    /** Below someone else's deadline there is nothing to do: everything there can read the clock. */
    private static boolean needsMarking(@Nullable End ending, Node ended) {
        return ending != null && (ending == ended.ending || !ending.showsOnClock());
    }

    /** No watch leads from a grace to the listeners below an anchor, so it needs a timer even if nobody listens to it. */
    static void timeGrace(GraceNode grace) {
        Listener placeholder = new Listener(Listener.NOTHING, true);
        try {
            Watch.add(grace, placeholder);
        } catch (VirtualMachineError exhausted) {
            throw exhausted;
        } catch (RuntimeException | Error clockFailure) {
            LeaseErrors.report(clockFailure);
        }
        End ending = grace.stored();
        if (ending != null && ending.timing != End.Timing.GRACE) {
            placeholder.leave();
        }
    }
}
