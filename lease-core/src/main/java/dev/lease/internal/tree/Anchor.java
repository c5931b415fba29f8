package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.timer.Nanos;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * A hidden node that cuts a long chain, so that no walk is longer than {@link Node#MAX_REACH}. Checks and watches stop
 * here. It reads deadlines off the clock. Other endings are pushed down to it through {@link Relay}s, and because that
 * takes time, a {@link Forewarning} first tells it what to look out for.
 */
final class Anchor extends Node {
    /*
     * An anchor looks above its source only when it is certain to have ended. An anchor above it on the way to that ending
     * was warned first, and so is certain too. The monitor guards writes to the warnings.
     */

    /** A node above, with no grace between, that is about to be ended by a call. */
    private static final class Herald {
        final Node node;
        final @Nullable Herald next;

        Herald(Node node, @Nullable Herald next) {
            this.node = node;
            this.next = next;
        }
    }

    private final Node source;
    private volatile @Nullable Herald heralds;

    /** The end of a grace above that has begun. It only moves earlier, and is written before {@code inGrace}. */
    private volatile long endOfGrace;

    private volatile boolean inGrace;

    Anchor(Node source) {
        super(source.environment, null, null, source.hasDeadline, source.deadline, source.depth + 1, 1);
        this.source = source;
    }

    @Override
    Node upstream() {
        return source;
    }

    synchronized void endsWith(Node above) {
        heralds = new Herald(above, heralds);
        alarm();
    }

    synchronized void endsBy(long time) {
        endOfGrace = inGrace ? Nanos.earlier(time, endOfGrace) : time;
        inGrace = true;
        alarm();
    }

    /** The time to the end of a grace that has begun above, or {@link Forewarning#NEVER}. */
    long graceLeft(long now) {
        return inGrace ? endOfGrace - now : Forewarning.NEVER;
    }

    private boolean hasEnded(long now) {
        for (Herald herald = heralds; herald != null; herald = herald.next) {
            if (herald.node.stored() != null) {
                return true;
            }
        }
        return isDue(now) || graceLeft(now) <= 0;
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
        if (inherited != null || !hasEnded(now)) {
            return inherited;
        }
        // Settle the ended anchors above from the top down, so that none has to recurse into the next.
        long latest = now();
        ArrayDeque<Anchor> waiting = new ArrayDeque<>();
        waiting.push(this);
        while (!waiting.isEmpty()) {
            Anchor above = endedAnchor(waiting.element().source, latest);
            if (above != null) {
                waiting.push(above);
            } else {
                requireNonNull(waiting.pop().pull(latest), "a node is active past its end");
            }
        }
        return stored();
    }

    /** An anchor within reach of {@code from} that has ended but whose ending is not yet stored. */
    private static @Nullable Anchor endedAnchor(Node from, long now) {
        for (Node node = from; node != null && node.stored() == null; node = node.parent) {
            if (node instanceof Anchor anchor && anchor.hasEnded(now)) {
                return anchor;
            }
            Anchor viaOther = node instanceof LinkedNode linked ? endedAnchor(linked.other, now) : null;
            if (viaOther != null) {
                return viaOther;
            }
        }
        return null;
    }
}
