package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

/** The watch of a grace node. It waits in its parent's list until the parent ends, and then on a timer. */
final class GraceWatch extends Watch {
    private final GraceNode grace;
    private final Node parent;

    GraceWatch(GraceNode node) {
        super(node);
        grace = node;
        parent = requireNonNull(node.parent);
    }

    @Override
    void connect() {
        super.connect();
        if (parent.resolve() != null) {
            beginGrace(); // perhaps too late for the parent's sweep; doing it twice is harmless
        }
    }

    void beginGrace() {
        leave();
        arm(due());
    }

    @Override
    long due() {
        return grace.endOfGrace(requireNonNull(parent.stored()));
    }
}
