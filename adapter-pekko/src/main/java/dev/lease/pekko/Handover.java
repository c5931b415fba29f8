package dev.lease.pekko;

import dev.lease.spi.Cancellations;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;

/** The elements of one run that have left the work, and have yet to pass its {@link LeaseStage}. */
final class Handover<T> {
    /*
     * The work is materialized apart from the stage, and the link between the two drops what is on it when it is
     * cancelled. Both ends normally run in one actor, but attributes can part them, hence the monitor. An element that
     * enters after close() is discarded at once; the stage has stopped by then, and will not see it.
     */

    private final Consumer<? super T> discard;
    private final Queue<T> inTransit = new ArrayDeque<>(1);
    private boolean closed;

    Handover(Consumer<? super T> discard) {
        this.discard = discard;
    }

    T enter(T element) {
        synchronized (this) {
            if (!closed) {
                inTransit.add(element);
                return element;
            }
        }
        discard(element);
        return element;
    }

    /** Notes that the stage has the oldest element. */
    synchronized void leave() {
        inTransit.poll();
    }

    void discard(T element) {
        Cancellations.<T>discard(element, discard);
    }

    void close() {
        List<T> lost;
        synchronized (this) {
            closed = true;
            lost = List.copyOf(inTransit);
            inTransit.clear();
        }
        lost.forEach(this::discard);
    }
}
