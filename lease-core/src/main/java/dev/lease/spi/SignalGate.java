package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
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
     * The emitter writes `emitting` and then reads `terminal`; the terminator does the reverse. Both are volatile, so at
     * least one sees the other. If both do, `sent` picks the one that sends the signal.
     */

    private static final AtomicIntegerFieldUpdater<SignalGate> EMITTING =
            AtomicIntegerFieldUpdater.newUpdater(SignalGate.class, "emitting");

    /** The number of emissions in progress. */
    private volatile int emitting;

    private volatile @Nullable Runnable terminal;

    private final AtomicBoolean sent = new AtomicBoolean();

    /** Creates an open gate. */
    public SignalGate() {}

    /**
     * Asks to emit an item.
     *
     * @return true if it may be emitted, and {@link #exit} must follow; false if it must be discarded
     */
    public boolean enter() {
        EMITTING.incrementAndGet(this);
        if (terminal == null) {
            return true;
        }
        exit();
        return false;
    }

    /** Ends an emission, and sends the terminal signal if that was waiting for it. */
    public void exit() {
        int others = EMITTING.decrementAndGet(this);
        Runnable signal = terminal;
        if (signal != null && others == 0) {
            sendOnce(signal);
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
        if (terminal != null) {
            throw new IllegalStateException("the stream already has a terminal signal");
        }
        terminal = signal;
        if (emitting == 0) {
            sendOnce(signal);
        }
    }

    private void sendOnce(Runnable signal) {
        if (sent.compareAndSet(false, true)) {
            signal.run();
        }
    }
}
