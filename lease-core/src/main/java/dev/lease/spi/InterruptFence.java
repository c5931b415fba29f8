package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Staged;
import java.util.concurrent.atomic.AtomicReference;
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
     *     ARMED --> INTERRUPTING --> INTERRUPTED --> CLOSED
     *       |             |                            ^
     *       |             +------> ALREADY_SET --------+
     *       +------------------------------------------+
     *
     * The listener and close() race to leave ARMED. If the listener wins, close() waits out INTERRUPTING, which lasts
     * for one call of Thread.interrupt().
     *
     * Fences nest. An inner fence may clear a flag that an outer one, whose lease has also ended, found already set. So
     * on closing, a fence that cleared the flag sets it again on behalf of any enclosing fence that has fired.
     *
     * A consumer that is failed may block, even until the task has stopped. So the fence listens as a binding does, and
     * interrupts among the stop actions, before any consumer or listener is told.
     */

    private enum State {
        ARMED,
        INTERRUPTING,
        INTERRUPTED,
        ALREADY_SET,
        CLOSED
    }

    private static final ThreadLocal<@Nullable InterruptFence> INNERMOST = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final @Nullable InterruptFence enclosing = INNERMOST.get();
    private final AtomicReference<State> state = new AtomicReference<>(State.ARMED);
    private final Registration registration;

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
        if (state.compareAndSet(State.ARMED, State.INTERRUPTING)) {
            State outcome = State.ALREADY_SET;
            try {
                // A flag that is set is left alone: the block could take it first, and ours would then stay behind.
                if (!thread.isInterrupted()) {
                    outcome = State.INTERRUPTED;
                    thread.interrupt();
                }
            } finally {
                state.set(outcome);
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
        if (state.get() == State.CLOSED) {
            return;
        }
        registration.remove();
        INNERMOST.set(enclosing);
        if (!state.compareAndSet(State.ARMED, State.CLOSED)) {
            boolean ours = settled() == State.INTERRUPTED;
            state.set(State.CLOSED);
            if (ours) {
                Thread.interrupted();
                handOverToEnclosing();
            }
        }
    }

    private void handOverToEnclosing() {
        for (InterruptFence outer = enclosing; outer != null; outer = outer.enclosing) {
            State seen = outer.settled();
            if (seen == State.INTERRUPTED || seen == State.ALREADY_SET) {
                outer.state.set(State.INTERRUPTED);
                thread.interrupt();
                return;
            }
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // the interrupter may need this core, and parking would return at once
    private State settled() {
        State seen = requireNonNull(state.get());
        while (seen == State.INTERRUPTING) {
            Thread.yield();
            seen = requireNonNull(state.get());
        }
        return seen;
    }
}
