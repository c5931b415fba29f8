package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Staged;
import org.jspecify.annotations.Nullable;

/**
 * Interrupts a thread when a lease ends, but only within a block. Open it and close it on that thread. After {@link
 * #close} no interrupt of ours can arrive, and the flag has been cleared if, and only if, this fence set it.
 *
 * <p>An interrupt from elsewhere that arrives between ours and the close cannot be told from ours, and is cleared with
 * it. Interrupting is not harmless: it closes any {@code InterruptibleChannel} that the thread is using, for all its
 * users, and a virtual thread's socket. So adapters must do it only on request.
 */
public final class InterruptFence implements AutoCloseable {
    /*
     *     ARMED --> INTERRUPTED or ALREADY_SET --> CLOSED
     *       |                                        ^
     *       +----------------------------------------+
     *
     * The listener and close() race to leave ARMED. The listener holds the lock for its one call of Thread.interrupt(), so
     * close() waits that out. It is a monitor, because a thread with the flag set cannot park, and virtual threads that
     * yield instead can keep the interrupter off every carrier.
     *
     * Fences nest. An inner fence may clear a flag that an outer one, whose lease has also ended, found already set. So
     * on closing, a fence that cleared the flag sets it again on behalf of any enclosing fence that has fired.
     *
     * A consumer that is failed may block, even until the task has stopped. So the fence listens as a binding does, and
     * interrupts among the stop actions, before any consumer or listener is told.
     */

    private enum State {
        ARMED,
        INTERRUPTED,
        ALREADY_SET,
        CLOSED
    }

    private static final ThreadLocal<@Nullable InterruptFence> INNERMOST = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final @Nullable InterruptFence enclosing = INNERMOST.get();
    private final Object lock = new Object();
    private final Registration registration;
    private State state = State.ARMED;

    private InterruptFence(Lease lease) {
        registration = lease.onEnd(new Interrupter());
    }

    /**
     * {@return a fence that interrupts the calling thread when the lease ends, or now if it has}
     *
     * @param lease the lease to follow
     */
    public static InterruptFence open(Lease lease) {
        InterruptFence fence = new InterruptFence(requireNonNull(lease, "lease"));
        INNERMOST.set(fence);
        return fence;
    }

    /**
     * {@return the same task, run inside a fence on the lease that it is given}
     *
     * @param <T> the result's type
     * @param task blocking work that may be interrupted
     */
    public static <T extends @Nullable Object> LeaseTask<T> around(LeaseTask<? extends T> task) {
        requireNonNull(task, "task");
        return lease -> {
            try (InterruptFence fence = open(lease)) {
                return task.call(lease);
            }
        };
    }

    private final class Interrupter extends Staged {
        @Override
        public void stop() {
            Reporting.run(InterruptFence.this::interrupt);
        }

        @Override
        public void accept(Ending ending) {
            stop();
        }
    }

    void interrupt() {
        synchronized (lock) {
            if (state == State.ARMED) {
                // A flag that is set is left alone: the block could take it first, and ours would then stay behind.
                state = thread.isInterrupted() ? State.ALREADY_SET : State.INTERRUPTED;
                if (state == State.INTERRUPTED) {
                    thread.interrupt();
                }
            }
        }
    }

    /**
     * Ends the block. Closing again does nothing.
     *
     * @throws IllegalStateException on any thread but the one that opened the fence
     */
    @Override
    public void close() {
        if (Thread.currentThread() != thread) {
            throw new IllegalStateException("a fence opened on " + thread + " must be closed on that thread");
        }
        registration.remove();
        State reached;
        synchronized (lock) {
            reached = state;
            state = State.CLOSED;
        }
        if (reached != State.CLOSED) {
            INNERMOST.set(enclosing);
        }
        if (reached == State.INTERRUPTED) {
            Thread.interrupted();
            handOverToEnclosing();
        }
    }

    private void handOverToEnclosing() {
        for (InterruptFence outer = enclosing; outer != null; outer = outer.enclosing) {
            synchronized (outer.lock) {
                if (outer.state == State.INTERRUPTED || outer.state == State.ALREADY_SET) {
                    outer.state = State.INTERRUPTED;
                    thread.interrupt();
                    return;
                }
            }
        }
    }
}
