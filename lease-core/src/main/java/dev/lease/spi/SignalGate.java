package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.tree.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a stream's signals serial when its terminal signal can come from any thread, as a lease's ending does. Items
 * pass between {@link #enter} and {@link #exit}; a terminal signal that arrives meanwhile is sent by {@code exit}. It
 * takes no lock and allocates nothing.
 *
 * <p>Emissions may nest or overlap: the gate keeps the terminal signal apart from them, not them from each other. {@link
 * #terminate} may be called once: let a {@link Binding} pick the caller.
 */
public final class SignalGate {
    /*
     * One word holds the number of emissions in progress and, as its sign, whether the gate is closed. So the thread that
     * makes it "closed, and none" knows that both were true at once. A refused enter() counts itself in and out again,
     * and may bring that state about a second time, so `signal` is swapped for a marker when it is sent.
     */

    private static final int CLOSED = Integer.MIN_VALUE;
    private static final Runnable SENT = () -> {};
    private static final VarHandle STATE = Fields.handle(MethodHandles.lookup(), "state", int.class);
    private static final VarHandle SIGNAL = Fields.handle(MethodHandles.lookup(), "signal", Runnable.class);

    @SuppressWarnings("unused") // through STATE
    private volatile int state;

    @SuppressWarnings("unused") // through SIGNAL
    private volatile @Nullable Runnable signal;

    /** Creates an open gate. */
    public SignalGate() {}

    /**
     * Asks to emit an item.
     *
     * @return true if it may be emitted, and {@link #exit} must follow; false if it must be discarded
     */
    public boolean enter() {
        if ((int) STATE.getAndAdd(this, 1) >= 0) {
            return true;
        }
        exit();
        return false;
    }

    /** Ends an emission, and sends the terminal signal if that was waiting for it. */
    public void exit() {
        if ((int) STATE.getAndAdd(this, -1) == CLOSED + 1) {
            sendOnce();
        }
    }

    /**
     * Closes the gate, and sends the terminal signal now or as soon as the emission in progress is over.
     *
     * @param signal sends the terminal signal to the consumer
     * @throws IllegalStateException if the gate has been terminated before
     */
    public void terminate(Runnable signal) {
        if (!SIGNAL.compareAndSet(this, (Runnable) null, requireNonNull(signal, "signal"))) {
            throw new IllegalStateException("the stream already has a terminal signal");
        }
        if ((int) STATE.getAndAdd(this, CLOSED) == 0) {
            sendOnce();
        }
    }

    private void sendOnce() {
        ((Runnable) SIGNAL.getAndSet(this, SENT)).run();
    }
}
