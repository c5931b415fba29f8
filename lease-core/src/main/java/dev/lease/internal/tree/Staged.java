package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import java.util.function.Consumer;

/**
 * A listener that a {@link Sweep} tells in stages, each of which all such listeners pass before any enters the next:
 * {@link #mark}, {@link #stop}, and then {@link #accept} among the ordinary listeners. A stage may be entered more than
 * once, and by more than one thread.
 */
public abstract class Staged implements Consumer<Ending> {
    /** Takes note of the end, and runs nobody else's code. */
    public void mark() {}

    /** Stops the work. */
    public abstract void stop();

    /** {@return whether a consumer is still to be told} */
    public boolean hasConsumer() {
        return false;
    }

    /** Goes through the stages that remain, on its own. */
    public void settle() {
        stop();
    }

    /** Called in place of all stages, on the thread that adds this listener, if the lease has ended by then. */
    public void addedLate() {
        settle();
    }

    /** Settles this listener, which has found its lease ended, now or in its turn. */
    public final void settleInTurn(Lease ended) {
        Node node = requireNonNull(((AbstractLease) ended).lifetime());
        Sweep.join(requireNonNull(node.resolve()), this);
    }
}
