package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Cascade;
import dev.lease.internal.tree.Fields;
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
 * <p>Bindings nest, with any operators between them, and one ending usually ends them all. The outermost decides,
 * whichever lease each is bound to and whichever thread notices. First every binding under the ending stops being
 * {@linkplain #isOpen open}, then every stop action runs, and only then are consumers failed. A binding that was
 * {@linkplain #cancel() cancelled} by an outer one's stop action is told nothing, so a retry or a fallback between the
 * two never sees the ending. Consumers are failed one at a time, unless one of them blocks: the others are then failed
 * on other threads.
 *
 * <p>A binding that is over lets go of its callbacks. All methods are thread-safe, and none blocks. What the two
 * callbacks throw goes to {@link LeaseErrors}.
 */
public final class Binding {
    /*
     *     OPEN --> FINISHING --> FINISHED             the work won
     *       |          |
     *       +----------+-------> ENDING --> FAILED    the lease won
     *       |          |           |
     *       +----------+-----------+--> CANCELLED     the consumer won
     *
     * A compare-and-set makes each move. In FINISHING the thread asks the lease for the last time: it may have ended
     * without our having been marked. An owned lease is asked by closing it, so its ending always agrees with the outcome.
     * Once the lease has ended otherwise, a consumer can win from FINISHING too, or it would be failed after its cancel.
     *
     * In ENDING the consumer can still win, except while our own stop action runs, whose echo must not pass for a cancel.
     * The ending's sweep takes us on from there: mark(), stop(), fail(). A thread that finds us in ENDING does not, since
     * it cannot know what encloses us; it asks the sweep to settle() us.
     *
     * A consumer that wins ends the owned lease first, whose sweep runs our stop action first. So the work reads its lease
     * as ended, yet is stopped before a binding nested in it can fail.
     *
     * `stop` is swapped for a marker when the outcome is known. onStop() finds that marker if it comes late.
     */

    private static final int OPEN = 0;
    private static final int FINISHING = 1;
    private static final int FINISHED = 2;
    private static final int ENDING = 3;
    private static final int FAILED = 4;
    private static final int CANCELLED = 5;

    private static final Runnable STOP_AT_ONCE = () -> {};
    private static final Runnable NEVER_STOP = () -> {};
    private static final VarHandle STATE = Fields.handle(MethodHandles.lookup(), "state", int.class);
    private static final VarHandle LATE_VALUES = Fields.handle(MethodHandles.lookup(), "lateValues", LateValues.class);
    private static final VarHandle STOP = Fields.handle(MethodHandles.lookup(), "stop", Runnable.class);

    /** A stop action may cancel another binding, and a consumer may finish one, and so on without end. */
    private static final Cascade<Runnable> NESTED = new Cascade<>();

    private final Lease lease;
    private final @Nullable CancellableLease owned;
    final Enclosure enclosure = new Enclosure(this);

    private volatile int state;
    private volatile @Nullable Runnable stop;
    private volatile @Nullable Registration registration;

    /** Taken by the thread that makes the last move. */
    private @Nullable Consumer<? super LeaseEndedException> onEnded;

    /** Set before the start, and dropped with the callbacks. */
    private @Nullable Pipeline pipeline;

    private volatile @Nullable CancelWait cancelWait;
    private volatile @Nullable LateValues lateValues;

    /** That of a retry inside this binding, for its exception. */
    volatile @Nullable LastFailure lastFailure;

    /** Whether the sweep has been asked. Racy: asking twice is harmless. */
    private boolean asked;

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
     *     of its own, on the thread that ended the lease, one that noticed the end, or a timer's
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

    /**
     * Stops work that has no consumer when the lease ends, or now if it has. Unlike a listener, the action runs before
     * any consumer is failed, so bindings inside the work are cancelled and not failed.
     *
     * @param lease the caller's lease
     * @param action the work's native cancellation
     * @return the means to undo this
     */
    public static Registration stopOnEnd(Lease lease, Runnable action) {
        Binding binding = observing(lease, ended -> {});
        binding.onStop(action);
        binding.start();
        return binding::finish;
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
            if (enclosure.outer == null) {
                enclosure.outer = Enclosure.admitOnThisThread();
            }
            Registration listening = lease.onEnd(enclosure);
            registration = listening;
            int seen = state;
            if (seen != OPEN && seen != ENDING) {
                listening.remove();
            }
        }
        return state == OPEN;
    }

    /**
     * Says that bindings which start on this thread, until the result is closed, are nested in this one. Put it round the
     * call that subscribes to the work. It is optional. A binding that knows what encloses it waits for that one's stop
     * action however long it takes.
     *
     * @return ends the stretch; close it on this thread, in a {@code try} block
     */
    public Registration enclose() {
        return enclosure.enter(this, pipeline);
    }

    /**
     * Says that this binding is nested in another, for a runtime that passes a context upstream. Call it before {@link
     * #start}. This one does not keep the other, its lease or its consumer once that is over.
     *
     * @param outer the nearest binding downstream
     */
    public void nestIn(Binding outer) {
        enclosure.outer = requireNonNull(outer, "outer").enclosure.admit(outer);
    }

    /**
     * Says that this binding is one stage of a stream, between other people's operators. Call it before {@link #start}.
     *
     * @param around what can be seen of those operators
     */
    public void within(Pipeline around) {
        pipeline = requireNonNull(around, "around");
    }

    /**
     * Offers this run's discard hook to the bindings nested in it that have none. Their values may be of any type, and
     * the hook ignores one by throwing {@link ClassCastException}. Anything else that it throws goes to {@link
     * LeaseErrors}.
     *
     * @param discard releases a value that nobody will get
     */
    public void onLateValue(Consumer<Object> discard) {
        lateValues().hook = requireNonNull(discard, "discard");
    }

    /**
     * Gives a value that came too late to the nearest {@linkplain #onLateValue hook}, if there is one: that of the binding
     * which cancelled this one or is known to enclose it, and so on outward.
     *
     * @param value what the work produced, for a run that has no discard hook of its own
     */
    public void passOnLateValue(Object value) {
        LateValues.passOn(this, requireNonNull(value, "value"));
    }

    /**
     * {@return whether a binding that is known to enclose this one has been stopped} If this one is failed all the same,
     * the cancel has not reached it. Either an operator is carrying it to another thread, or the work is shared.
     */
    boolean isEnclosureStopped() {
        return enclosure.around().stream().anyMatch(outer -> outer.doomed);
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
                Reporting.run(action);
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
        return state >= ENDING;
    }

    /**
     * Like {@link #isOpen}, but asks the lease too, and lets it win now if it has ended. Call it before starting work
     * that has waited in a queue.
     *
     * @return whether the work may go on
     */
    public boolean check() {
        if (hasLeaseWon()) {
            askToBeSettled();
        }
        return state == OPEN;
    }

    /**
     * {@return the lease's ending, for a thread that has been blocked on this run to throw} It carries the {@link
     * LastFailure} of a retry that was cut off. Stopping the work may be what reveals that retry, so this alone of a
     * binding's methods can block: it waits up to 10 ms for a stop action on another thread.
     *
     * @throws IllegalArgumentException if the lease is active
     */
    LeaseEndedException awaitException() {
        LeaseEndedException ended = Cancellations.exceptionOf(lease);
        check();
        enclosure.awaitStopBriefly();
        return explained(ended);
    }

    /**
     * Reports that the work has succeeded or failed.
     *
     * @return true if the work won, so that its outcome must be delivered. Otherwise a value must be discarded, and an
     *     error reported unless it is {@linkplain Cancellations#isProvoked provoked}.
     */
    public boolean finish() {
        if (STATE.compareAndSet(this, OPEN, FINISHING)) {
            if (!isInTime()) {
                enclosure.doomed = true;
                STATE.compareAndSet(this, FINISHING, ENDING);
            } else if (STATE.compareAndSet(this, FINISHING, FINISHED)) {
                STOP.setRelease(this, NEVER_STOP);
                letGo();
                return true;
            }
        }
        if (state == ENDING) {
            askToBeSettled();
        }
        return false;
    }

    private boolean isInTime() {
        stopListening();
        return owned == null ? lease.isActive() : owned.cancel(Reason.CLOSED, null);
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
        Binding canceller = state == FINISHED || enclosure.isStoppingHere() ? null : Enclosure.stoppingHere();
        if (canceller == null) {
            return cancelNow(reason, cause);
        }
        lateValues().canceller = canceller;
        boolean won = cancelNow(reason, cause);
        canceller.takeOverFrom(this);
        return won;
    }

    /** This binding's stop action has cancelled that one, which is therefore inside it. */
    private void takeOverFrom(Binding inner) {
        if (inner.enclosure.sentCancelAway) {
            enclosure.sentCancelAway = true;
        }
        LastFailure last = inner.lastFailure;
        if (last != null) {
            lastFailure = last;
        }
    }

    private boolean cancelNow(Reason reason, @Nullable Throwable cause) {
        if (!STATE.compareAndSet(this, OPEN, CANCELLED)
                && !(state == FINISHING && isCutOff() && STATE.compareAndSet(this, FINISHING, CANCELLED))
                && (enclosure.isStopping() || !STATE.compareAndSet(this, ENDING, CANCELLED))) {
            return false;
        }
        enclosure.doomed = true;
        try {
            if (owned != null) {
                owned.cancel(reason, cause);
            }
        } finally {
            NESTED.run(this::stopCancelledWork);
        }
        return true;
    }

    /** Whether the lease has ended, other than by the close with which the work wins. */
    private boolean isCutOff() {
        Ending ending = lease.ending().orElse(null);
        return ending != null && !(owned != null && ending.reason() == Reason.CLOSED && ending.originatedAt(owned));
    }

    private void stopCancelledWork() {
        stopListening();
        stopWork();
        letGo();
    }

    private boolean hasLeaseWon() {
        if (state == OPEN && !lease.isActive()) {
            mark();
        }
        return state == ENDING;
    }

    private void askToBeSettled() {
        if (!asked && !enclosure.isStoppingHere()) {
            asked = true;
            enclosure.settleInTurn(lease);
        }
    }

    void mark() {
        if (STATE.compareAndSet(this, OPEN, ENDING)) {
            enclosure.doomed = true;
        }
    }

    boolean hasConsumer() {
        return state == ENDING;
    }

    void stop() {
        if (state == ENDING) {
            for (Enclosure around : enclosure.around()) {
                Binding outer = around.binding;
                if (outer != null && outer.hasLeaseWon()) {
                    outer.stopWork();
                }
            }
        }
        if (isStopped()) {
            stopWork();
        }
    }

    void fail() {
        if (state != ENDING) {
            return;
        }
        stopWork();
        if (awaitsStopAction() || awaitsCancel()) {
            return;
        }
        // Made before the last move, so that a full heap leaves that to be tried again.
        LeaseEndedException ended = explained(Cancellations.exceptionOf(lease));
        if (STATE.compareAndSet(this, ENDING, FAILED)) {
            Consumer<? super LeaseEndedException> consumer = requireNonNull(onEnded);
            letGo();
            try {
                stopListening();
                if (owned != null) {
                    owned.close(); // it has ended, but an owner that never closes counts as a leak
                }
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
            try {
                enclosure.teller = Thread.currentThread();
                consumer.accept(ended);
            } catch (Throwable error) {
                LeaseErrors.report(error);
            } finally {
                enclosure.teller = null;
            }
        }
    }

    /** Leaves the failure to a thread that is still stopping this binding's work, or work that it is part of. */
    private boolean awaitsStopAction() {
        Runnable again = this::fail;
        for (Enclosure around : enclosure.around()) {
            if (around.afterStop(again)) {
                return true;
            }
        }
        return enclosure.afterStop(again);
    }

    /** Two threads may each begin a wait, which is harmless. */
    private boolean awaitsCancel() {
        CancelWait wait = cancelWait;
        if (wait != null) {
            return !wait.isOver();
        }
        Pipeline around = pipeline;
        if (around == null || CancelWait.patience(this, enclosure, around) <= 0) {
            return false;
        }
        wait = new CancelWait(this, enclosure, around);
        cancelWait = wait;
        try {
            wait.run();
        } catch (VirtualMachineError exhausted) {
            cancelWait = null; // so that the sweep's next attempt begins it again
            throw exhausted;
        }
        return true;
    }

    private LeaseEndedException explained(LeaseEndedException ended) {
        LastFailure last = lastFailure;
        if (last != null) {
            last.addTo(ended);
        }
        return ended;
    }

    boolean ownsLease() {
        return owned != null;
    }

    LateValues lateValues() {
        if (lateValues == null) {
            LATE_VALUES.compareAndSet(this, (LateValues) null, new LateValues());
        }
        return requireNonNull(lateValues);
    }

    @Nullable
    Binding enclosing() {
        Enclosure outer = enclosure.outer;
        return outer == null ? null : outer.lastingBinding();
    }

    void settle() {
        NESTED.run(() -> {
            stop();
            for (Enclosure around : enclosure.around()) {
                Binding outer = around.binding;
                if (outer != null && outer.state == ENDING) {
                    outer.askToBeSettled();
                }
            }
            fail();
        });
    }

    private void stopWork() {
        if (stop == STOP_AT_ONCE) {
            return;
        }
        // Whatever allocates comes before the action is taken, so that a full heap does not lose it.
        Binding outer = enclosing();
        if (outer != null) {
            lateValues().keep(outer);
        }
        Binding stoppingBefore = Enclosure.stoppingHere();
        Runnable action = (Runnable) STOP.getAndSet(this, STOP_AT_ONCE);
        if (action != STOP_AT_ONCE) {
            enclosure.runStopAction(this, stoppingBefore, action, pipeline);
        }
    }

    private void stopListening() {
        Registration listening = registration;
        if (listening != null) {
            listening.remove();
        }
    }

    private void letGo() {
        onEnded = null;
        pipeline = null;
        enclosure.letGo();
        CancelWait wait = cancelWait;
        if (wait != null) {
            wait.stop();
            cancelWait = null;
        }
        LateValues late = lateValues;
        if (late != null) {
            late.flush(this);
        }
    }
}
