package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a stream's signals serial when its terminal signal can come from any thread, as a lease's ending does. Items
 * pass between {@link #enter} and {@link #exit}; a terminal signal that arrives meanwhile is sent by {@code exit}. It
 * takes no lock and allocates nothing.
 *
 * <p>The source must emit serially, though it may emit again from within an emission. {@link #terminate} may be called
 * once: let a {@link Binding} pick the caller.
 */
public final class SignalGate {
    /*
     * `state` is the number of emissions in progress, plus the sign bit once terminated. The terminal signal is sent by
     * whichever thread makes it "terminated, with none in progress". `terminal` is published by the write to `state`.
     */

    private static final int TERMINATED = Integer.MIN_VALUE;
    private static final VarHandle STATE;

    static {
        try {
            STATE = MethodHandles.lookup().findVarHandle(SignalGate.class, "state", int.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }

    private volatile int state;
    private @Nullable Runnable terminal;

    /** Creates an open gate. */
    public SignalGate() {}

    /**
     * Asks to emit an item.
     *
     * @return true if it may be emitted, and {@link #exit} must follow; false if it must be discarded
     */
    public boolean enter() {
        int seen = 0;
        while (seen >= 0) {
            int actual = (int) STATE.compareAndExchange(this, seen, seen + 1);
            if (actual == seen) {
                return true;
            }
            seen = actual;
        }
        return false;
    }

    /** Ends an emission, and sends the terminal signal if that was waiting for it. */
    public void exit() {
        if ((int) STATE.getAndAdd(this, -1) == TERMINATED + 1) {
            requireNonNull(terminal).run();
        }
    }

    /**
     * Closes the gate, and sends the terminal signal now or as soon as the emission in progress is over.
     *
     * @param signal sends the terminal signal to the consumer
     * @throws IllegalStateException if the gate has been terminated before
     */
    public void terminate(Runnable signal) {
        requireNonNull(signal, "signal");
        if (state < 0) {
            throw new IllegalStateException("the stream already has a terminal signal");
        }
        terminal = signal;
        if ((int) STATE.getAndBitwiseOr(this, TERMINATED) == 0) {
            signal.run();
        }
    }
}
