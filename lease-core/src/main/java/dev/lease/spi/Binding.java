package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.Registration;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One run of some work under a lease. Three things can end it, perhaps at once: the lease ends, the work finishes, or
 * the consumer cancels. Exactly one wins, and nothing stays registered.
 *
 * <p>An adapter makes a binding for each run and then:
 *
 * <ol>
 *   <li>calls {@link #start}, and starts the work only if that returns true;
 *   <li>passes the work's native cancellation to {@link #onStop}, as soon as it has it;
 *   <li>calls {@link #finish} when the work succeeds or fails, and delivers the outcome only if that returns true;
 *   <li>calls {@link #cancel()} when the consumer cancels.
 * </ol>
 *
 * <p>All methods are thread-safe, and none blocks. What the two callbacks throw goes to {@link LeaseErrors}.
 */
public final class Binding {
    /*
     *     OPEN --> FINISHING --> FINISHED      the work won
     *       |          |
     *       +----------+-------> ENDED         the lease won
     *       +------------------> CANCELLED     the consumer won
     *
     * The compare-and-set out of OPEN picks the one thread that acts. In FINISHING it asks the lease for the last time:
     * the lease may have ended without our listener having had its turn. An owned lease is asked by closing it, so its
     * ending always agrees with the outcome.
     *
     * A consumer that wins ends the owned lease first, and stops the work from our listener, which is that lease's first.
     * So the work reads its lease as ended, yet is stopped before a binding nested in it can fail and set off a retry.
     *
     * `stop` is swapped for a marker when the outcome is known. onStop() finds that marker if it comes late.
     */

    private static final int OPEN = 0;
    private static final int FINISHING = 1;
    private static final int FINISHED = 2;
    private static final int ENDED = 3;
    private static final int CANCELLED = 4;

    private static final Runnable STOP_AT_ONCE = () -> {};
    private static final Runnable NEVER_STOP = () -> {};
    private static final VarHandle STATE;
    private static final VarHandle STOP;

    static {
        try {
            STATE = MethodHandles.lookup().findVarHandle(Binding.class, "state", int.class);
            STOP = MethodHandles.lookup().findVarHandle(Binding.class, "stop", Runnable.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }

    private final Lease lease;
    private final @Nullable CancellableLease owned;
    private final Consumer<? super LeaseEndedException> onEnded;

    private volatile int state;
    private volatile @Nullable Runnable stop;
    private volatile @Nullable Registration registration;

    private Binding(Lease lease, @Nullable CancellableLease owned, Consumer<? super LeaseEndedException> onEnded) {
        this.lease = lease;
        this.owned = owned;
        this.onEnded = requireNonNull(onEnded, "onEnded");
    }

    /**
     * {@return a binding that follows the caller's lease and never ends it, for {@code bind}}
     *
     * @param lease the caller's lease
     * @param onEnded fails the consumer if the lease wins; called at most once, after the stop action, with an exception
     *     of its own, on whichever thread noticed the end
     */
    public static Binding observing(Lease lease, Consumer<? super LeaseEndedException> onEnded) {
        return new Binding(requireNonNull(lease, "lease"), null, onEnded);
    }

    /**
     * {@return a binding that owns the run's own lease, for {@code defer}} It ends that lease as {@link Reason#CLOSED}
     * if the work wins, and as {@link Reason#CANCELLED} if the consumer does.
     *
     * @param child a lease derived for this run alone
     * @param onEnded as for {@link #observing}
     */
    public static Binding owning(CancellableLease child, Consumer<? super LeaseEndedException> onEnded) {
        return new Binding(requireNonNull(child, "child"), child, onEnded);
    }

    /** {@return the lease that the work runs under} */
    public Lease lease() {
        return lease;
    }

    /**
     * Starts to listen to the lease. Call it once, when the consumer is ready to be failed.
     *
     * @return true if the work may start; false if the lease has ended, in which case the consumer is being failed, or
     *     the consumer has cancelled
     */
    public boolean start() {
        if (state == OPEN) {
            Registration listening = lease.onEnd(ending -> leaseEnded());
            registration = listening;
            if (state != OPEN) {
                listening.remove();
            }
        }
        return state == OPEN;
    }

    /**
     * Says how to stop the work. The action runs once if the lease or the consumer wins, at once if one already has,
     * and never if the work wins. Work that goes through phases may call this again, to replace the action.
     *
     * @param action the work's native cancellation
     */
    public void onStop(Runnable action) {
        requireNonNull(action, "action");
        for (Runnable current = stop; current != NEVER_STOP; current = stop) {
            if (current == STOP_AT_ONCE) {
                runReporting(action);
                return;
            }
            if (STOP.compareAndSet(this, current, action)) {
                return;
            }
        }
    }

    /** {@return whether nothing has won yet} This is one volatile read, cheap enough for every item of a stream. */
    public boolean isOpen() {
        return state == OPEN;
    }

    /** {@return whether the lease or the consumer has won} It is already true when the stop action runs. */
    public boolean isStopped() {
        return state >= ENDED;
    }

    /**
     * Like {@link #isOpen}, but asks the lease too, and lets it win now if it has ended. Call it before starting work
     * that has waited in a queue.
     *
     * @return whether the work may go on
     */
    public boolean check() {
        if (state == OPEN && !lease.isActive()) {
            leaseEnded();
        }
        return state == OPEN;
    }

    /**
     * Reports that the work has succeeded or failed.
     *
     * @return true if the work won, so that its outcome must be delivered. Otherwise a value must be discarded, and an
     *     error reported unless it is {@linkplain Cancellations#isProvoked provoked}.
     */
    public boolean finish() {
        if (!STATE.compareAndSet(this, OPEN, FINISHING)) {
            return false;
        }
        stopListening();
        if (owned == null ? lease.isActive() : owned.cancel(Reason.CLOSED, null)) {
            STATE.setRelease(this, FINISHED);
            STOP.setRelease(this, NEVER_STOP);
            return true;
        }
        state = ENDED;
        stopAndFail();
        return false;
    }

    /**
     * Reports that the consumer has cancelled. If it wins, an owned lease ends as {@link Reason#CANCELLED}, the work is
     * stopped, and the consumer is told nothing.
     *
     * @return whether the consumer won
     */
    public boolean cancel() {
        return cancel(Reason.CANCELLED, null);
    }

    /**
     * Like {@link #cancel()}, with another reason or a cause: {@link Reason#SHUTDOWN} when the runtime stops, say.
     *
     * @param reason how an owned lease ends
     * @param cause why, or null
     * @return whether the consumer won
     */
    public boolean cancel(Reason reason, @Nullable Throwable cause) {
        requireNonNull(reason, "reason");
        if (!STATE.compareAndSet(this, OPEN, CANCELLED)) {
            return false;
        }
        if (owned != null) {
            owned.cancel(reason, cause);
        }
        stopListening();
        stopWork();
        return true;
    }

    private void leaseEnded() {
        if (STATE.compareAndSet(this, OPEN, ENDED)) {
            stopListening();
            stopAndFail();
        } else if (state == CANCELLED) {
            stopWork();
        }
    }

    private void stopAndFail() {
        stopWork();
        if (owned != null) {
            owned.close(); // it has ended, but an owner that never closes counts as a leak
        }
        runReporting(() -> onEnded.accept(Cancellations.exceptionOf(lease)));
    }

    private void stopWork() {
        Runnable action = (Runnable) STOP.getAndSet(this, STOP_AT_ONCE);
        if (action != null) {
            runReporting(action);
        }
        if (owned != null) {
            runReporting(() -> InterruptFence.fire(lease));
        }
    }

    private void stopListening() {
        Registration listening = registration;
        if (listening != null) {
            listening.remove();
        }
    }

    private static void runReporting(Runnable action) {
        try {
            action.run();
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }
}
