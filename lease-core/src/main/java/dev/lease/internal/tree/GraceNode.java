package dev.lease.internal.tree;

import dev.lease.internal.timer.Nanos;
import org.jspecify.annotations.Nullable;

/** A node that takes on its parent's ending a fixed, positive time after the parent did. */
final class GraceNode extends Node {
    final long grace;
    private final long born;

    GraceNode(Environment environment, Node parent, long now, long grace) {
        super(environment, parent, null, parent.hasDeadline, now + Nanos.clamp(parent.deadline - now + grace));
        this.grace = grace;
        this.born = now;
    }

    /** When the grace period that follows the parent's ending is over. */
    long endOfGrace(End parentEnding) {
        long end = (parentEnding.timing == End.Timing.UNKNOWN ? born : parentEnding.instant) + grace;
        return hasDeadline ? Nanos.earlier(end, deadline) : end;
    }

    @Override
    @Nullable
    End decide(long now) {
        End inherited = super.decide(now);
        if (inherited == null) {
            return null;
        }
        long end = endOfGrace(inherited);
        return end - now <= 0 ? inherited.delayed(this, end) : null;
    }
}
