package dev.lease.internal.tree;

import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.internal.timer.Repeatable;
import dev.lease.internal.timer.Stripes;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a node needs while someone listens at or below it: its listeners, its watched children, and its timer. */
class Watch extends EntryList implements Repeatable {
    /*
     * A watch is used once:
     *
     *     private --> published --> closed
     *        |                        ^      by retiring, when its last entry leaves,
     *        +------------------------+      or by a sweep's claim
     *
     * It is built privately around its first entry: the timer is armed, then it joins its parents' watches, and only
     * then is it published in node.watch. So whoever finds a published watch knows that the path to it is whole, the
     * clock is never called under a lock, and no thread holds two watches' locks. The loser of a race to publish takes
     * its watch apart and joins the winner's. Whoever closes a watch releases its timer and its place in the parents'
     * lists, which may retire those in turn.
     *
     * Nothing here asks whether the node has ended. A watch that is built too late for the sweep is undone by the
     * listener that caused it, which checks the node afterwards and leaves.
     *
     * The monitor guards the list, `closed`, `timer` once others can see it, and the slots of `stripes`. A watch that
     * has had many children sends further ones to a Stripe for each thread. Listeners stay here, in order. The lock
     * order is watch, then stripe.
     */

    private static final int CHILDREN_BEFORE_STRIPING = 64;

    /** Keeps the watches of anchors reachable, since the links from above to an anchor are weak. */
    private static final Node KEEPER = new Node(View.BACKGROUND.environment, null, null);

    final Node node;
    private @Nullable Registration timer;
    private byte childrenSeen;
    private volatile @Nullable AtomicReferenceArray<@Nullable Stripe> stripes;

    Watch(Node node) {
        this.node = node;
    }

    /** Adds an entry to the node's watch, which is made if there is none. */
    static void add(Node node, Entry entry) {
        while (true) {
            Watch watch = node.watch;
            if (watch == null) {
                if (create(node).open(entry)) {
                    return;
                }
            } else if (watch.join(entry)) {
                return;
            } else {
                node.replaceWatch(watch, null);
            }
        }
    }

    private static Watch create(Node node) {
        if (node instanceof LinkedNode linked) {
            return new LinkedWatch(linked);
        }
        return node instanceof GraceNode grace ? new GraceWatch(grace) : new Watch(node);
    }

    /** Returns false if another thread published first, in which case the entry is in no list. */
    private boolean open(Entry first) {
        append(first);
        try {
            connect();
        } catch (RuntimeException | Error clockFailure) {
            abandon(first);
            throw clockFailure;
        }
        return node.replaceWatch(null, this) || !abandon(first);
    }

    /** Takes a private watch apart. Returns false if a sweep has found it through a parent and taken the entry. */
    private boolean abandon(Entry first) {
        synchronized (this) {
            if (!unlink(first)) {
                return false;
            }
            closed = true;
        }
        disconnect();
        return true;
    }

    /** Arms the timer and joins the parent's watch. The last step is what lets a sweep find this one. */
    void connect() {
        if (ownsTimer()) {
            timer = node.clock().schedule(node.deadline, this);
        }
        Node holder = node instanceof Anchor ? KEEPER : node.parent;
        if (holder != null) {
            add(holder, this);
        }
    }

    /** Undoes {@link #connect}. Called by the thread that closed this watch. */
    void disconnect() {
        leave();
        cancel(timer);
    }

    private boolean ownsTimer() {
        return node instanceof TimedNode || (node.hasDeadline && node instanceof Anchor);
    }

    /** A root without a timer holds on to nothing, so it need not be rebuilt each time it runs empty. */
    private boolean retiresWhenIdle() {
        return node.depth > 0 || node.hasDeadline;
    }

    private boolean join(Entry entry) {
        boolean isChild = entry.child() != null;
        AtomicReferenceArray<@Nullable Stripe> striped = stripes;
        if (isChild && striped != null) {
            Stripe stripe = striped.get(Stripes.index());
            if (stripe != null && stripe.add(entry)) {
                return true;
            }
        }
        synchronized (this) {
            if (closed) {
                return false;
            }
            if (isChild && childrenSeen == CHILDREN_BEFORE_STRIPING) {
                return ownStripe().add(entry);
            }
            if (isChild) {
                childrenSeen++;
            }
            append(entry);
            return true;
        }
    }

    /** Requires the monitor, under which every stripe in a slot is open. */
    private Stripe ownStripe() {
        AtomicReferenceArray<@Nullable Stripe> striped = stripes;
        if (striped == null) {
            striped = new AtomicReferenceArray<>(Stripes.PADDED_COUNT);
            stripes = striped;
        }
        Stripe stripe = striped.get(Stripes.index());
        if (stripe == null) {
            stripe = new Stripe(this);
            striped.set(Stripes.index(), stripe);
        }
        return stripe;
    }

    @Override
    final boolean remove(Entry entry) {
        boolean retired;
        synchronized (this) {
            if (!unlink(entry)) {
                return false;
            }
            if (head != null || !retiresWhenIdle()) {
                return true;
            }
            retired = stripes == null;
            if (retired) {
                close();
            }
        }
        if (retired) {
            disconnect();
        } else {
            retireIfIdle();
        }
        return true;
    }

    /** Called without a lock when one of a striped watch's lists has run empty. */
    final void retireIfIdle() {
        AtomicReferenceArray<@Nullable Stripe> striped = stripes;
        if (striped == null || !retiresWhenIdle() || looksBusy(striped)) {
            return;
        }
        synchronized (this) {
            if (closed || head != null) {
                return;
            }
            for (int i = 0; i < Stripes.COUNT; i++) {
                Stripe stripe = striped.get(i);
                if (stripe != null && !stripe.closeIfEmpty()) {
                    return;
                }
                striped.set(i, null);
            }
            close();
        }
        disconnect();
    }

    /** Racy reads. Of two threads that empty the last two lists at once, the fence lets one see both empty. */
    private boolean looksBusy(AtomicReferenceArray<@Nullable Stripe> striped) {
        VarHandle.fullFence();
        boolean busy = head != null;
        for (int i = 0; i < Stripes.COUNT && !busy; i++) {
            Stripe stripe = striped.get(i);
            busy = stripe != null && stripe.head != null;
        }
        return busy;
    }

    /** Requires the monitor. Others replace only a watch that they have seen closed, so a plain write will do. */
    private void close() {
        closed = true;
        if (node.watch == this) {
            node.clearWatch();
        }
    }

    /** Closes this watch for a sweep and hands over its entries. If that throws, the next call goes on from there. */
    final void claim(Consumer<Entry> sink) {
        synchronized (this) {
            if (!closed) {
                close();
            }
        }
        disconnect();
        drain(sink);
        AtomicReferenceArray<@Nullable Stripe> striped = stripes;
        for (int i = 0; striped != null && i < Stripes.COUNT; i++) {
            Stripe stripe = striped.get(i);
            if (stripe != null) {
                stripe.close();
                stripe.drain(sink);
            }
        }
    }

    /** Shows every entry to a visitor, which runs under a lock. */
    final void inspectAll(Consumer<Entry> visitor) {
        inspect(visitor);
        AtomicReferenceArray<@Nullable Stripe> striped = stripes;
        for (int i = 0; striped != null && i < Stripes.COUNT; i++) {
            Stripe stripe = striped.get(i);
            if (stripe != null) {
                stripe.inspect(visitor);
            }
        }
    }

    @Override
    final Watch child() {
        return this;
    }

    /** The timer's task. */
    @Override
    public final void run() {
        End ending = node.resolve();
        if (ending == null) {
            arm(due()); // the clock ran the task early
        } else if (ending.isToldByTimer()) {
            Sweep.tell(ending, true);
        }
    }

    /** When the timer should fire. */
    long due() {
        return node.deadline;
    }

    /** Sets or replaces the timer of a watch that other threads can see. */
    final void arm(long due) {
        Registration spare = node.clock().schedule(due, this);
        synchronized (this) {
            if (!closed) {
                Registration replaced = timer;
                timer = spare;
                spare = replaced;
            }
        }
        cancel(spare);
    }

    /** Removes a timer. What its clock throws is reported. */
    static void cancel(@Nullable Registration timer) {
        try {
            if (timer != null) {
                timer.remove();
            }
        } catch (RuntimeException | Error clockFailure) {
            LeaseErrors.report(clockFailure);
        }
    }
}
