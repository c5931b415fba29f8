package dev.lease;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.trace.Switches;
import dev.lease.internal.tree.AbstractLease;
import dev.lease.internal.tree.Ambient;
import dev.lease.internal.tree.View;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A bounded lifetime for work: a cancellation signal, an optional deadline, and request-scoped values.
 *
 * <p>Leases form a tree. When one ends, its descendants end with the same {@link Ending}; its parent and siblings are
 * untouched. A {@code Lease} can be observed and derived from. The power to end it stays with whoever holds the
 * {@link CancellableLease}, who should close it when the work is done.
 *
 * <p>Ending is advisory: it interrupts no thread and closes nothing. Work stops because it checks ({@link #isActive},
 * {@link #ensureActive}), waits ({@link #await()}, {@link #sleep}), listens ({@link #onEnd(Consumer)}), or was bound
 * to the lease by an adapter.
 *
 * <p>A lease ends once, by whichever event came first in time, whether or not anyone was watching. All methods are
 * thread-safe, and throw {@link NullPointerException} for a null argument. Whatever a thread did before it ended a
 * lease <i>happens-before</i> any action that follows seeing that ending.
 */
public sealed interface Lease permits CancellableLease, AbstractLease {

    /** {@return the root lease on the system clock: it never ends and has no deadline and no values} */
    static Lease background() {
        Switches.applyProperty();
        return View.BACKGROUND;
    }

    /**
     * {@return a root lease that never ends, whose descendants keep time by the given clock}
     *
     * @param clock the source of time and timers
     */
    static Lease background(LeaseClock clock) {
        Switches.applyProperty();
        return View.background(requireNonNull(clock, "clock"));
    }

    /**
     * {@return the lease of the enclosing {@link #run} or {@link #call} on this thread, or else {@link #background()}}
     * Other threads do not inherit it. Inside a listener it is that of the thread that happens to run the listener.
     */
    static Lease current() {
        Switches.applyProperty();
        return Ambient.current();
    }

    /** {@return a child that ends when this lease does, or when its owner ends it} */
    CancellableLease withCancel();

    /**
     * {@return a named {@link #withCancel()}}
     *
     * @param name what messages and diagnostics call the child
     */
    CancellableLease withCancel(String name);

    /**
     * {@return a child that also ends, as {@link Reason#TIMED_OUT}, after the timeout} It never outlasts this lease's
     * deadline.
     *
     * @param timeout zero or negative for a child that is born expired; saturates at about 146 years
     */
    CancellableLease withTimeout(Duration timeout);

    /**
     * {@return a named {@link #withTimeout(Duration)}}
     *
     * @param name what messages and diagnostics call the child
     * @param timeout zero or negative for a child that is born expired; saturates at about 146 years
     */
    CancellableLease withTimeout(String name, Duration timeout);

    /**
     * {@return a child that also ends, as {@link Reason#TIMED_OUT}, at the deadline} It never outlasts this lease's
     * deadline.
     *
     * @param deadline a time on this lease's clock
     * @throws IllegalArgumentException if the deadline is on another clock
     */
    CancellableLease withDeadline(Deadline deadline);

    /**
     * {@return a named {@link #withDeadline(Deadline)}}
     *
     * @param name what messages and diagnostics call the child
     * @param deadline a time on this lease's clock
     * @throws IllegalArgumentException if the deadline is on another clock
     */
    CancellableLease withDeadline(String name, Deadline deadline);

    /**
     * {@return a child of both leases, which ends when either does} It has this lease's values and the earlier of the
     * two deadlines. If both have ended already, it takes this lease's ending.
     *
     * @param other the second parent
     * @throws IllegalArgumentException if the other lease is on another clock; {@link #background()} suits any clock
     */
    CancellableLease linkedTo(Lease other);

    /**
     * {@return a child that takes on this lease's ending only after a delay, in which to clean up} Its deadline is
     * this lease's plus the grace, and does not move if this lease is cancelled.
     *
     * <p>The grace counts from the moment this lease ends, even if that is past. The exception is a lease on the system
     * clock that was {@linkplain CancellableLease#close closed} with no deadline, child or listener: it did not note
     * the time, so the grace counts from this call.
     *
     * @param grace how long the child outlives this lease
     * @throws IllegalArgumentException if the grace is negative
     */
    CancellableLease withGrace(Duration grace);

    /** {@return a lease with this one's values and clock that never ends, for work that must outlive its caller} */
    Lease detached();

    /**
     * {@return a lease that lives exactly as long as this one and carries one more value}
     *
     * @param <T> the value's type
     * @param key the key, which hides any value that an ancestor has for it
     * @param value the value
     */
    <T> Lease withValue(Key<T> key, T value);

    /**
     * {@return the nearest value for the key} Values remain readable after the end.
     *
     * @param <T> the value's type
     * @param key the key
     */
    <T> Optional<T> value(Key<T> key);

    /**
     * {@return whether this lease has yet to end} It is false as soon as the clock reaches the deadline, whether or not
     * a timer has run. It takes no lock and runs no listener.
     */
    boolean isActive();

    /**
     * {@return this lease, if it is active}
     *
     * @throws LeaseEndedException if it has ended; the message also says how the ending reached this lease
     */
    Lease ensureActive();

    /** {@return how this lease ended, or empty while it is active} */
    Optional<Ending> ending();

    /** {@return the earliest deadline of this lease and its ancestors, if any} It never changes. */
    Optional<Deadline> deadline();

    /** {@return the time to the deadline, never negative, or empty without one} Cancelling does not shorten it. */
    Optional<Duration> remaining();

    /** {@return the clock that this lease's deadlines and waits follow} */
    LeaseClock clock();

    /**
     * Runs a listener once when this lease ends, unless it is removed first.
     *
     * <p>It runs on the thread that ends the lease, or on the clock's thread for a deadline, or at once on this thread
     * if the lease has already ended. The listeners of one ending run in turn: ancestors' before descendants', and
     * within a lease in the order they were added. So a listener should be brief. It holds no lock and may use any
     * lease freely. What it throws goes to {@link LeaseErrors}.
     *
     * @param listener receives the ending
     * @return the means to remove the listener, which otherwise stays until the lease ends
     */
    Registration onEnd(Consumer<? super Ending> listener);

    /**
     * Like {@link #onEnd(Consumer)}, but hands the listener to an executor. It cannot be removed once handed over. A
     * rejection goes to {@link LeaseErrors}.
     *
     * @param executor runs the listener
     * @param listener receives the ending
     * @return the means to remove the listener
     */
    Registration onEnd(Executor executor, Consumer<? super Ending> listener);

    /**
     * Blocks until this lease ends. It does not wait for listeners, pin a virtual thread or starve a {@code
     * ForkJoinPool}.
     *
     * @return the ending
     * @throws InterruptedException if this thread is interrupted, on entry or while waiting
     */
    Ending await() throws InterruptedException;

    /**
     * Blocks until this lease ends or the time, on this lease's clock, is up.
     *
     * @param atMost the longest wait; zero or negative not to wait
     * @return the ending, or empty if the lease is still active
     * @throws InterruptedException if this thread is interrupted, on entry or while waiting
     */
    Optional<Ending> await(Duration atMost) throws InterruptedException;

    /**
     * Sleeps on this lease's clock, and wakes early if the lease ends.
     *
     * @param duration how long to sleep
     * @return true if it slept the whole duration; false if the lease ended first or had already ended
     * @throws InterruptedException if this thread is interrupted, on entry or while sleeping
     */
    boolean sleep(Duration duration) throws InterruptedException;

    /**
     * Runs a block with this lease as {@link #current()}, whether or not it has ended.
     *
     * @param block the code to run on this thread
     */
    void run(Runnable block);

    /**
     * Calls a block with this lease as {@link #current()}, whether or not it has ended.
     *
     * @param <T> the result's type
     * @param block the code to call on this thread
     * @return the block's result
     * @throws Exception whatever the block throws
     */
    <T extends @Nullable Object> T call(Callable<T> block) throws Exception;

    /**
     * Makes this lease {@link #current()} on this thread, for frameworks whose "before" and "after" are separate
     * callbacks. Elsewhere prefer {@link #run} and {@link #call}, which cannot be left open.
     *
     * @return restores the previous lease, and so also undoes any later call that is still in force; using it on another
     *     thread is an {@link IllegalStateException}
     */
    Registration makeCurrent();
}
