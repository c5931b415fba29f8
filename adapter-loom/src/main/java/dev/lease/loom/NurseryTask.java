package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * One task of a {@link Nursery}. It lets tasks of different types share a nursery, and lets one be cancelled alone.
 * All methods are thread-safe, and none waits.
 *
 * @param <T> the result's type
 */
public final class NurseryTask<T extends @Nullable Object> {
    /*
     * `outcome` is written once, by whoever took the task from the nursery's queue or kept it from entering. What the
     * task throws is a plain failure if its lease is still active. Otherwise it may be its way of stopping. The nursery
     * hears of a failure before that lease is closed, since its listeners may take their time.
     */

    private static final ThreadLocal<@Nullable Nursery<?>> OWN_NURSERY = new ThreadLocal<>();

    final CancellableLease lease;

    /** Made by the spawner, so that it inherits from the spawner and not from the sibling that starts it. */
    final Thread thread = Tasks.unstartedThread(this::run);

    /** Set once, under the nursery's lock, before the task is shared. */
    int index;

    private final Nursery<? super T> nursery;
    private @Nullable LeaseTask<? extends T> work;
    private volatile @Nullable Outcome<T> outcome;

    NurseryTask(Nursery<? super T> nursery, @Nullable LeaseTask<? extends T> work) {
        this.nursery = nursery;
        this.lease = nursery.lease().withCancel();
        this.work = work;
    }

    /**
     * {@return what became of the task}
     *
     * @throws IllegalStateException if that is not known yet; it always is once the nursery is joined or closed
     */
    public Outcome<T> outcome() {
        Outcome<T> known = settledOutcome();
        if (known instanceof Outcome.Failure<T> failure) {
            nursery.unread.take(nursery, failure.error());
        }
        return known;
    }

    /** The outcome, for a reader who is not the user. */
    Outcome<T> settledOutcome() {
        Outcome<T> known = outcome;
        if (known == null) {
            throw new IllegalStateException("task " + index + " has no outcome yet: join its nursery first");
        }
        return known;
    }

    /**
     * {@return the task's value} An unchecked failure is thrown as it is.
     *
     * @throws LeaseEndedException if the task was cancelled
     * @throws CompletionException around a checked failure
     * @throws IllegalStateException if there is no {@link #outcome} yet
     */
    public T get() {
        return outcome().get();
    }

    /**
     * Ends this task's lease, and no other's, as {@link Reason#CANCELLED}. A waiting task gives up its place in the
     * queue.
     *
     * @return true if this call ended it
     */
    public boolean cancel() {
        boolean ended = lease.cancel();
        nursery.withdraw(this);
        return ended;
    }

    /** Whether the task has returned a value and its thread has terminated. */
    boolean hasSucceededAndStopped() {
        return outcome instanceof Outcome.Value && !thread.isAlive();
    }

    /** Settles a task that has not begun, if its lease has ended. */
    boolean skipIfEnded() {
        Ending ending = lease.ending().orElse(null);
        if (ending != null) {
            settle(new Outcome.Cancelled<>(index, ending));
        }
        return ending != null;
    }

    /** Returns false, with the task failed, if the JVM cannot start its thread. */
    boolean start() {
        try {
            thread.start();
            return true;
        } catch (Throwable cannotStart) {
            fail(cannotStart);
            return false;
        }
    }

    /** The nursery of which the calling thread is a task, if any. */
    static @Nullable Nursery<?> ownNursery() {
        return OWN_NURSERY.get();
    }

    private void run() {
        try {
            OWN_NURSERY.set(nursery);
            if (nursery.admit(this)) {
                call(requireNonNull(work));
            }
        } finally {
            nursery.passOnSlot();
        }
    }

    private void call(LeaseTask<? extends T> task) {
        T value;
        try {
            value = lease.<T>call(() -> task.call(lease));
        } catch (Throwable error) {
            fail(error);
            return;
        }
        settle(new Outcome.Value<>(index, value));
    }

    void fail(Throwable thrown) {
        Ending ending = lease.ending().orElse(null);
        Throwable failure = ending == null ? thrown : Failures.behind(thrown, ending);
        if (failure == null) {
            settle(new Outcome.Cancelled<>(index, requireNonNull(ending)));
        } else {
            nursery.noteFailure(failure);
            settle(new Outcome.Failure<>(index, failure));
        }
    }

    private void settle(Outcome<T> known) {
        lease.close();
        work = null;
        outcome = known;
        nursery.settled(known);
    }
}
