package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Reason;
import dev.lease.internal.timer.SystemClock;
import dev.lease.internal.tree.Tracer.Trace;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A lifetime in the tree. This class is the plain kind, which ends with its parent or when its owner says. */
public sealed class Node extends AbstractLease implements CancellableLease
        permits TimedNode, ShortenedNode, LinkedNode, GraceNode, Anchor {
    /*
     * Knowing that a lease has ended is kept apart from telling anyone.
     *
     * Knowing. `ending` goes from null to a value once, by compare-and-set, and that settles every race on one node.
     * A new node points at its parent and nothing points at it, so a check looks upward: it walks the parents for an
     * ending and compares the effective deadline, fixed at birth, with the clock. If either says "maybe", settle()
     * works out the endings from the top down and stores each. A node's ending is a function of its parents' stored
     * endings and of the times of events (decide), so it does not matter who computes it, or when. Cancelling is a
     * check followed by the same compare-and-set, which is why it loses to any earlier event.
     *
     * The walk visits `reach` nodes, at most MAX_REACH; beyond that an Anchor stands in for everything above. The
     * recursion here and in Watch follows the same pointers, and so has the same bound.
     *
     * Telling. A node that someone listens to has a Watch, which is linked into its parents' watches and holds the
     * timer. Every End is told by one Sweep: that of the winning cancel, or of the timer. A check never sweeps.
     *
     * Whoever ends a node writes `ending` and then reads `watch` and `relay`. Whoever starts to listen writes those
     * and then checks for an ending. All are volatile, so at least one side sees the other.
     *
     * Most leases are closed with nobody looking. Such a close stores the marker UNSEEN_CLOSE, and stored() swaps it
     * for a real End if anyone asks. An anchor may hold the marker ALARM, which only says "maybe". So read
     * `ending` directly only to compare it.
     */

    static final int MAX_REACH = 64;

    private static final End UNSEEN_CLOSE = End.untimed(null);
    private static final End ALARM = End.untimed(null);
    private static final AtomicLong SEQUENCE = new AtomicLong();
    private static final VarHandle ENDING = Fields.handle(MethodHandles.lookup(), "ending", End.class);
    private static final VarHandle WATCH = Fields.handle(MethodHandles.lookup(), "watch", Watch.class);
    private static final VarHandle RELAY = Fields.handle(MethodHandles.lookup(), "relay", Relay.class);

    /** The next node that a check visits. */
    final @Nullable Node parent;

    final @Nullable String name;
    final boolean hasDeadline;
    final long deadline;

    /** Greater than the depth of every ancestor. */
    final int depth;

    /** {@link #reach()}, negated if {@link #reachesLink()}. One more field would make every lease 8 bytes larger. */
    private final byte signedReach;

    /** Whether a child may need to know when this node ended. Racy: a derive that races with the end comes after it. */
    boolean hasChildren;

    /** Whether a linked descendant may need to know which of two calls came first. Racy in the same way. */
    boolean hasLinkBelow;

    /** Set before the node is published, if diagnostics were on. */
    public @Nullable Trace trace;

    volatile @Nullable End ending;
    volatile @Nullable Watch watch;
    volatile @Nullable Relay relay;

    /** A node that inherits its parent's deadline. */
    Node(Environment environment, @Nullable Node parent, @Nullable String name) {
        this(environment, parent, name, parent != null && parent.hasDeadline, parent == null ? 0 : parent.deadline);
    }

    Node(Environment environment, @Nullable Node parent, @Nullable String name, boolean hasDeadline, long deadline) {
        this(
                environment,
                parent,
                name,
                hasDeadline,
                deadline,
                parent == null ? 0 : parent.depth + 1,
                parent == null ? 1 : parent.reach() + 1);
    }

    Node(
            Environment environment,
            @Nullable Node parent,
            @Nullable String name,
            boolean hasDeadline,
            long deadline,
            int depth,
            int reach) {
        super(environment);
        this.parent = parent;
        this.name = name;
        this.hasDeadline = hasDeadline;
        this.deadline = deadline;
        this.depth = depth;
        boolean linked = this instanceof LinkedNode || (parent != null && parent.reachesLink());
        this.signedReach = (byte) (linked ? -reach : reach);
    }

    /** How many nodes a check visits, this one included. */
    final int reach() {
        return Math.abs(signedReach);
    }

    /** Whether any of those has a second parent. */
    private boolean reachesLink() {
        return signedReach < 0;
    }

    @Override
    final Node lifetime() {
        return this;
    }

    /** The first parent, also across an anchor. */
    @Nullable
    Node upstream() {
        return parent;
    }

    /** The ending as of now, or null. Reads the clock only if there is a deadline or something has ended above. */
    final @Nullable End resolve() {
        End known = stored();
        if (known != null) {
            return known;
        }
        if (seesEnding()) {
            return settle(now());
        }
        if (hasDeadline) {
            long now = now();
            return isDue(now) ? settle(now) : null;
        }
        return null;
    }

    final boolean isDue(long now) {
        return hasDeadline && deadline - now <= 0;
    }

    /**
     * Whether any node within reach has a stored ending, or an alarm. It takes four steps in a turn, because the JIT does
     * not unroll such a loop and polls for a safepoint at each turn. That saves a sixth of a deep check.
     */
    @SuppressWarnings({"AssignmentExpression", "IdentityBinaryExpression"}) // a method for one step loses the gain
    final boolean seesEnding() {
        Node node = this;
        while ((node.ending == null && (node = node.parent) != null)
                && (node.ending == null && (node = node.parent) != null)
                && (node.ending == null && (node = node.parent) != null)
                && (node.ending == null && (node = node.parent) != null)) {}
        return node != null || (reachesLink() && seesEndingAcrossLink());
    }

    /** Kept out of the loop above, which then has no call or type test in it. */
    private boolean seesEndingAcrossLink() {
        for (Node node = this; node != null && node.reachesLink(); node = node.parent) {
            if (node instanceof LinkedNode linked && linked.other.seesEnding()) {
                return true;
            }
        }
        return false;
    }

    /** Works out, stores and returns the ending, given that the clock has reached {@code now}. */
    final @Nullable End settle(long now) {
        End known = stored();
        if (known != null) {
            return known;
        }
        End decided = decide(now);
        return decided == null ? null : store(decided);
    }

    /** The first event, other than a call on this node, that has ended it by {@code now}. */
    @Nullable
    End decide(long now) {
        return parent == null ? null : parent.settle(now);
    }

    /** The ending that has been stored, or null. */
    final @Nullable End stored() {
        End known = ending;
        if (known != UNSEEN_CLOSE) {
            return known == ALARM ? null : known;
        }
        ENDING.compareAndSet(this, UNSEEN_CLOSE, End.untimed(this));
        return ending;
    }

    /** Stores the ending unless there is one, and returns whichever stands. */
    final End store(End proposed) {
        return offer(proposed) || ENDING.compareAndSet(this, ALARM, proposed) ? proposed : requireNonNull(stored());
    }

    /** Makes every check that reaches this anchor ask it to {@link #decide}. */
    final void alarm() {
        offer(ALARM);
    }

    private boolean offer(End proposed) {
        return ENDING.compareAndSet(this, (End) null, proposed);
    }

    @Override
    public final boolean cancel() {
        return end(Reason.CANCELLED, null);
    }

    @Override
    public final boolean cancel(Throwable cause) {
        return end(Reason.CANCELLED, requireNonNull(cause, "cause"));
    }

    @Override
    public final boolean cancel(Reason reason, @Nullable Throwable cause) {
        return end(requireNonNull(reason, "reason"), cause);
    }

    @Override
    public final void close() {
        end(Reason.CLOSED, null);
    }

    private boolean end(Reason reason, @Nullable Throwable cause) {
        End proposed = ending == null ? propose(reason, cause) : null;
        boolean won = proposed != null && offer(proposed);
        if (!won || watch != null || relay != null || !requireNonNull(proposed).isUntold()) {
            tellIfOwn(won);
        }
        if (trace != null) {
            trace.released(requireNonNull(stored()).visible());
        }
        return won;
    }

    /** An owner who finds its own deadline or grace over does the timer's job, so as to leave no timer behind. */
    private void tellIfOwn(boolean won) {
        End actual = ending == UNSEEN_CLOSE && !won ? null : stored();
        if (actual != null && actual.source == this) {
            Sweep.tell(actual, won || actual.isToldByTimer());
        }
    }

    /** The ending for a call made now, or null if an earlier event has ended this node. */
    private @Nullable End propose(Reason reason, @Nullable Throwable cause) {
        if (reason == Reason.CLOSED && cause == null && !needsInstant() && !seesEnding()) {
            return UNSEEN_CLOSE;
        }
        // The call takes its place in time before it looks upward, or it could be dated after an ending that it missed.
        long now = now();
        long sequence = hasLinkBelow ? SEQUENCE.incrementAndGet() : 0;
        if ((seesEnding() || isDue(now)) && settle(now) != null) {
            return null;
        }
        End proposed = End.called(this, reason, cause, now, sequence, trace == null ? null : trace.site());
        if (relay != null) {
            Forewarning.ofCall(this, now);
        }
        if (watch != null || relay != null) {
            Sweep.reserve(proposed);
        }
        return proposed;
    }

    /** Reading the system clock costs more than the rest of a close, so a close that nobody can time skips it. */
    private boolean needsInstant() {
        return hasDeadline
                || hasChildren
                || watch != null
                || trace != null
                || environment.clock != SystemClock.INSTANCE;
    }

    final boolean replaceWatch(@Nullable Watch expected, @Nullable Watch replacement) {
        return WATCH.compareAndSet(this, expected, replacement);
    }

    final void clearWatch() {
        WATCH.setRelease(this, (Watch) null);
    }

    final boolean installRelay(Relay created) {
        return RELAY.compareAndSet(this, (Relay) null, created);
    }
}
