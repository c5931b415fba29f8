package dev.lease.internal.tree;

import org.jspecify.annotations.Nullable;

/** Makes child nodes. A child of an ended parent needs no special case: its first check finds the parent's ending. */
final class Derivation {
    private Derivation() {}

    static Node cancellable(AbstractLease from, @Nullable String name) {
        return new Node(from.environment, parentFor(from), name);
    }

    static Node timed(AbstractLease from, @Nullable String name, long now, long budget) {
        Node parent = parentFor(from);
        if (parent != null && parent.hasDeadline && parent.deadline - (now + budget) <= 0) {
            return new ShortenedNode(from.environment, parent, name, now, budget);
        }
        Node child = new TimedNode(from.environment, parent, name, now, budget);
        if (budget <= 0) {
            // Its deadline may be older than an ending that the parent has already, which must win all the same.
            End inherited = parent == null ? null : parent.settle(now);
            child.store(inherited == null ? End.expired(child) : inherited);
        }
        return child;
    }

    static Node linked(AbstractLease from, AbstractLease to) {
        Node first = from.lifetime();
        Node other = to.lifetime();
        if (first == null || other == null || first == other) {
            Environment environment = from == View.BACKGROUND ? from.environment.on(to.clock()) : from.environment;
            return new Node(environment, parentFor(first == null ? to : from), null);
        }
        int limit = first.reach() + other.reach() < Node.MAX_REACH ? Node.MAX_REACH : Node.MAX_REACH / 2;
        Node child = new LinkedNode(from.environment, adopt(first, limit), adopt(other, limit));
        noteLinkBelow(first);
        noteLinkBelow(other);
        End inherited = first.resolve();
        if (inherited != null) {
            child.store(inherited);
        }
        return child;
    }

    static Node grace(AbstractLease from, long grace) {
        Node parent = parentFor(from);
        return parent == null || grace == 0
                ? new Node(from.environment, parent, null)
                : new GraceNode(from.environment, parent, from.now(), grace);
    }

    private static @Nullable Node parentFor(AbstractLease from) {
        Node node = from.lifetime();
        return node == null ? null : adopt(node, Node.MAX_REACH);
    }

    /** The node for a new child of {@code node} to point at, whose reach is less than {@code limit}. */
    private static Node adopt(Node node, int limit) {
        if (!node.hasChildren) {
            node.hasChildren = true;
        }
        return node.reach() < limit ? node : Relay.anchorBelow(node);
    }

    /** Marks the ancestors, each once. The second parent of a linked node was marked when that node was made. */
    private static void noteLinkBelow(Node from) {
        for (Node node = from; node != null && !node.hasLinkBelow; node = node.upstream()) {
            node.hasLinkBelow = true;
        }
    }
}
