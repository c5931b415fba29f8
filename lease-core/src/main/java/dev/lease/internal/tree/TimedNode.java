package dev.lease.internal.tree;

import org.jspecify.annotations.Nullable;

/** A node with a deadline of its own, strictly earlier than any that it inherits. */
final class TimedNode extends Node {
    final long budget;

    TimedNode(Environment environment, @Nullable Node parent, @Nullable String name, long now, long budget) {
        super(environment, parent, name, true, now + budget);
        this.budget = budget;
    }

    @Override
    @Nullable
    End decide(long now) {
        End inherited = super.decide(now);
        if (inherited != null) {
            return inherited.happenedBefore(deadline) ? inherited : End.expired(this);
        }
        return isDue(now) ? End.expired(this) : null;
    }
}
