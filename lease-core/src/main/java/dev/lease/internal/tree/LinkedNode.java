package dev.lease.internal.tree;

import dev.lease.internal.timer.Nanos;
import org.jspecify.annotations.Nullable;

/** A node with two parents. The ending that came first is its ending; a tie goes to the first parent. */
final class LinkedNode extends Node {
    final Node other;

    LinkedNode(Environment environment, Node first, Node other) {
        super(
                environment,
                first,
                null,
                first.hasDeadline || other.hasDeadline,
                earlierDeadline(first, other),
                Math.max(first.depth, other.depth) + 1,
                first.reach() + other.reach() + 1);
        this.other = other;
    }

    private static long earlierDeadline(Node first, Node other) {
        if (first.hasDeadline && other.hasDeadline) {
            return Nanos.earlier(first.deadline, other.deadline);
        }
        return first.hasDeadline ? first.deadline : other.deadline;
    }

    @Override
    @Nullable
    End decide(long now) {
        // One parent may have been settled after `now` was read. The other must then be judged as of that later time.
        End first = super.decide(now);
        End second = other.settle(first == null ? now : first.orLater(now));
        if (second == null) {
            return first;
        }
        if (first == null) {
            first = super.decide(second.orLater(now));
        }
        return first == null || second.happenedBefore(first) ? second : first;
    }
}
