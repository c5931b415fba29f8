package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * A hidden node that cuts a long chain, so that no walk is longer than {@link Node#MAX_REACH}. Checks and watches stop
 * here. Endings above are pushed down to it through {@link Relay}s, except deadlines, which it reads off the clock.
 */
final class Anchor extends Node {
    private final Node source;

    Anchor(Node source) {
        super(source.environment, null, null, source.hasDeadline, source.deadline, source.depth + 1, 1);
        this.source = source;
    }

    @Override
    Node upstream() {
        return source;
    }

    /** Takes the ending of the node above, if it has one. */
    @Nullable
    End pull(long now) {
        End inherited = source.settle(now);
        return inherited == null ? null : store(inherited);
    }

    @Override
    @Nullable
    End decide(long now) {
        End inherited = source.stored();
        if (inherited != null || !isDue(now)) {
            return inherited;
        }
        // Settle the expired anchors above from the top down, so that none has to recurse into the next.
        long latest = now();
        ArrayDeque<Anchor> waiting = new ArrayDeque<>();
        waiting.push(this);
        while (!waiting.isEmpty()) {
            Anchor above = expiredAnchor(waiting.element().source, latest);
            if (above != null) {
                waiting.push(above);
            } else {
                requireNonNull(waiting.pop().pull(latest), "a node is active past its deadline");
            }
        }
        return ending;
    }

    /** An anchor within reach of {@code from} whose deadline has passed but whose ending is not yet stored. */
    private static @Nullable Anchor expiredAnchor(Node from, long now) {
        for (Node node = from; node != null && node.ending == null; node = node.parent) {
            if (node instanceof Anchor anchor && anchor.isDue(now)) {
                return anchor;
            }
            Anchor viaOther = node instanceof LinkedNode linked ? expiredAnchor(linked.other, now) : null;
            if (viaOther != null) {
                return viaOther;
            }
        }
        return null;
    }
}
