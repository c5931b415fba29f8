package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseClock;
import dev.lease.Registration;
import dev.lease.internal.tree.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A {@link SignalGate} for a source whose items never overlap, as Reactive Streams demands. They may nest, and may come
 * from different threads in turn. An item costs one memory fence, where the general gate has two atomic updates.
 */
public final class SerialGate {
    /*
     * enter() writes `emitter` and then reads `signal`, and terminate() does the reverse, so at least one sees the other.
     *
     * exit() does without that fence. So it can miss a signal whose sender has yet to see it leave. That sender cannot
     * wait, and sets a timer to look again, which nearly always finds that exit() has sent the signal after all.
     *
     * `depth` belongs to the emitting thread. `signal` is swapped for a marker by the one thread that sends it.
     */

    private static final long NOBODY = 0;
    private static final long FIRST_LOOK = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long LONGEST_BETWEEN_LOOKS = TimeUnit.SECONDS.toNanos(1);
    private static final Runnable SENT = () -> {};
    private static final VarHandle EMITTER = Fields.handle(MethodHandles.lookup(), "emitter", long.class);
    private static final VarHandle SIGNAL = Fields.handle(MethodHandles.lookup(), "signal", Runnable.class);

    /** A thread's id, because a reference would cost a collector's barrier for each item. */
    private volatile long emitter;

    private volatile @Nullable Runnable signal;
    private volatile @Nullable Registration nextLook;
    private int depth;

    /** Creates an open gate. */
    public SerialGate() {}

    /**
     * Asks to emit an item.
     *
     * @return true if it may be emitted, and {@link #exit} must follow; false if it must be discarded
     */
    public boolean enter() {
        long self = self();
        if ((long) EMITTER.getAndSet(this, self) == self) {
            depth++;
        }
        if (signal == null) {
            return true;
        }
        exit();
        return false;
    }

    /** Ends an emission, and sends the terminal signal if that was waiting for it. */
    public void exit() {
        if (depth > 0) {
            depth--;
            return;
        }
        EMITTER.setRelease(this, NOBODY);
        if (signal != null) {
            sendAsEmitter();
        }
    }

    private void sendAsEmitter() {
        if (signal != SENT) {
            emitter = self();
            try {
                sendOnce();
            } finally {
                emitter = NOBODY;
            }
        }
    }

    /** {@return whether the calling thread is emitting an item, or the terminal signal that waited for one} */
    public boolean isEmitting() {
        return emitter == self();
    }

    /**
     * Closes the gate, and sends the terminal signal now or as soon as the emission in progress is over.
     *
     * @param terminal sends the terminal signal to the consumer
     * @throws IllegalStateException if the gate has been terminated before
     */
    public void terminate(Runnable terminal) {
        if (!SIGNAL.compareAndSet(this, (Runnable) null, requireNonNull(terminal, "terminal"))) {
            throw new IllegalStateException("the stream already has a terminal signal");
        }
        if (!isEmitting()) {
            look(FIRST_LOOK);
        }
    }

    private void look(long delay) {
        if (emitter == NOBODY) {
            sendOnce();
        } else if (signal != SENT) {
            LeaseClock clock = LeaseClock.system();
            Registration timer =
                    clock.schedule(clock.nanoTime() + delay, () -> look(Math.min(2 * delay, LONGEST_BETWEEN_LOOKS)));
            nextLook = timer;
            if (signal == SENT) {
                timer.remove();
            }
        }
    }

    private void sendOnce() {
        Runnable terminal = (Runnable) SIGNAL.getAndSet(this, SENT);
        Registration timer = nextLook;
        if (timer != null) {
            timer.remove();
        }
        terminal.run();
    }

    @SuppressWarnings("deprecation") // threadId came with Java 19
    private static long self() {
        return Thread.currentThread().getId();
    }
}
