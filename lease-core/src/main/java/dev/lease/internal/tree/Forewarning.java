package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.timer.Nanos;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells {@link Anchor}s of an end that is coming, so that checks below them see it at the instant that it comes. */
final class Forewarning {
    static final long NEVER = Long.MAX_VALUE;

    /**
     * The most graces in a row that are added up at once. Each that ends passes the warning further. Without a bound,
     * closing a chain of them from the top would take quadratic time.
     */
    static final int MAX_GRACES = 64;

    /** That a node ends by a time, after so many graces. Ancestors come first, and then the earlier time. */
    private record Notice(Node node, long time, int graces) implements Comparable<Notice> {
        @Override
        public int compareTo(Notice other) {
            return node.depth != other.node.depth
                    ? Integer.compare(node.depth, other.node.depth)
                    : Long.signum(time - other.time);
        }
    }

    private Forewarning() {}

    /** Warns the anchors that will end with a node, just before a call ends it. */
    static void ofCall(Node ending, long now) {
        List<Node> visited = new ArrayList<>(List.of(ending));
        Set<Node> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
        for (int i = 0; i < visited.size(); i++) {
            for (Node child : Relay.below(visited.get(i))) {
                if (!(child instanceof GraceNode) && child.settle(now) == null && seen.add(child)) {
                    visited.add(child);
                    if (child instanceof Anchor anchor) {
                        anchor.endsWith(ending);
                    }
                }
            }
        }
    }

    /** Warns the anchors below graces whose parents have just taken an ending. */
    static void ofGraces(List<GraceNode> begun, End ending) {
        if (begun.isEmpty()) {
            return;
        }
        PriorityQueue<Notice> pending = new PriorityQueue<>();
        Set<Node> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
        for (GraceNode grace : begun) {
            pending.add(new Notice(grace, grace.endOfGrace(ending), 1));
        }
        for (Notice notice = pending.poll(); notice != null; notice = pending.poll()) {
            // At its deadline a node needs no warning, and nor does anything below it.
            if (!seen.add(notice.node) || notice.node.isDue(notice.time)) {
                continue;
            }
            if (notice.node instanceof Anchor anchor) {
                anchor.endsBy(notice.time);
            }
            for (Node child : Relay.below(notice.node)) {
                if (!(child instanceof GraceNode grace)) {
                    pending.add(new Notice(child, notice.time, notice.graces));
                } else if (notice.graces < MAX_GRACES && notice.time - ending.instant < Nanos.MAX - grace.grace) {
                    pending.add(new Notice(child, notice.time + grace.grace, notice.graces + 1));
                }
            }
        }
    }

    /** Warns a new anchor of the graces that have begun above it. */
    static void catchUp(Anchor anchor, long now) {
        long left = timeLeft(anchor.upstream(), now);
        if (left != NEVER) {
            anchor.endsBy(now + left);
        }
    }

    /** The time until graces that have begun end a node, or {@link #NEVER}. It recurses no further than a check. */
    private static long timeLeft(@Nullable Node node, long now) {
        if (node == null) {
            return NEVER;
        }
        if (node instanceof Anchor anchor) {
            return anchor.graceLeft(now);
        }
        if (node instanceof GraceNode grace) {
            End above = requireNonNull(grace.parent).settle(now);
            if (above != null) {
                return grace.endOfGrace(above) - now;
            }
            long before = timeLeft(grace.parent, now);
            return before < Nanos.MAX - grace.grace ? before + grace.grace : NEVER;
        }
        long first = timeLeft(node.parent, now);
        return node instanceof LinkedNode linked ? Math.min(first, timeLeft(linked.other, now)) : first;
    }
}
