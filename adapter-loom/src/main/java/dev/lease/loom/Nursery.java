package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.loom.NurseryPolicy.Mode;
import dev.lease.spi.Cancellations;
import dev.lease.spi.InterruptFence;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A group of tasks on virtual threads, none of which outlives the group. Open it in a try-with-resources statement,
 * spawn tasks, and join it. {@link Nurseries} has the usual cases as single calls.
 *
 * <p>Each task runs under a child of the {@linkplain #lease nursery's lease}, which is also {@link Lease#current()}
 * there. A timeout, the parent's end or a {@link #cancel} ends them all under every {@link NurseryPolicy}, and tasks
 * that have not started then never do. {@link #join}, {@link #results} and {@link #close} neither return nor throw
 * before every task's thread has terminated, so a task that ignores its lease holds them up.
 *
 * <p>All methods are thread-safe. A task may spawn into its own nursery and may open another. Whatever a task did
 * <i>happens-before</i> the end of a join or close. A nursery keeps every outcome, so it suits a batch of work; for an
 * endless source, use {@link Nurseries#forEach}.
 *
 * <p>A failure that no join and no {@link NurseryTask#outcome} has delivered goes to {@link LeaseErrors}, once: at the
 * close, or when a nursery that was never closed is collected as garbage.
 *
 * @param <T> the type of the tasks' values, or {@code Object} for a mixture
 */
public final class Nursery<T extends @Nullable Object> implements AutoCloseable {
    /*
     * `lock` guards tasks, queue, running, unsettled and sealed. It is not a monitor, since waiting in one pins a
     * carrier on 21. No lease is touched under it, since that may call a user's observer.
     *
     * A running task holds one of the policy's slots. When it stops it passes the slot to the first queued task that
     * may still start, and settles those ahead of it that may not. So every queued task is reached, and nothing has to
     * listen to the lease.
     *
     * A task that spawns is itself unsettled, so that count cannot reach zero under it. A join or close that finds it
     * zero seals the nursery, which beats any later spawn from outside, and then joins the threads themselves.
     */

    private enum Place {
        SLOT,
        QUEUE,
        NONE
    }

    final UnreadFailures unread = new UnreadFailures();

    private final CancellableLease lease;
    private final NurseryPolicy policy;
    private final AtomicReference<@Nullable Throwable> firstFailure = new AtomicReference<>();
    private final @Nullable Nursery<?> enclosing = NurseryTask.ownNursery();

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition idle = lock.newCondition();
    private final Condition placeFree = lock.newCondition();
    private final List<NurseryTask<? extends T>> tasks = new ArrayList<>();
    private final SequencedSet<NurseryTask<?>> queue = new LinkedHashSet<>();
    private int running;
    private int unsettled;
    private boolean sealed;

    private Nursery(NurseryPolicy policy, CancellableLease lease) {
        this.lease = lease;
        this.policy = policy;
    }

    /**
     * {@return a nursery that {@linkplain NurseryPolicy#failFast fails fast}}
     *
     * @param <T> the type of the tasks' values
     * @param parent the caller's lease, which is never ended from here
     */
    public static <T extends @Nullable Object> Nursery<T> open(Lease parent) {
        return open(parent, NurseryPolicy.failFast());
    }

    /**
     * {@return a nursery with a timeout that {@linkplain NurseryPolicy#failFast fails fast}}
     *
     * @param <T> the type of the tasks' values
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the budget of all the tasks together, from now
     */
    public static <T extends @Nullable Object> Nursery<T> open(Lease parent, Duration timeout) {
        return open(parent, timeout, NurseryPolicy.failFast());
    }

    /**
     * {@return a nursery with the given policy}
     *
     * @param <T> the type of the tasks' values
     * @param parent the caller's lease, which is never ended from here
     * @param policy what a failure does, and the limits
     * @throws IllegalArgumentException if the policy limits the queue but not the concurrency
     */
    public static <T extends @Nullable Object> Nursery<T> open(Lease parent, NurseryPolicy policy) {
        return new Nursery<>(
                requireNonNull(policy, "policy").coherent(),
                requireNonNull(parent, "parent").withCancel("nursery"));
    }

    /**
     * {@return a nursery with a timeout and the given policy}
     *
     * @param <T> the type of the tasks' values
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the budget of all the tasks together, from now
     * @param policy what a failure does, and the limits
     * @throws IllegalArgumentException if the policy limits the queue but not the concurrency
     */
    public static <T extends @Nullable Object> Nursery<T> open(Lease parent, Duration timeout, NurseryPolicy policy) {
        return new Nursery<>(
                requireNonNull(policy, "policy").coherent(),
                requireNonNull(parent, "parent").withTimeout("nursery", timeout));
    }

    /** {@return the parent of the tasks' leases} It ends as {@link Reason#CLOSED} if nothing ends it before the join. */
    public Lease lease() {
        return lease;
    }

    /**
     * Starts a task, or queues it if the limit on concurrency is reached. It never waits. A task that may not start is
     * not refused: its outcome is a cancellation.
     *
     * @param <U> the type of this task's value
     * @param task the work, which is never interrupted
     * @return the task's handle
     * @throws IllegalStateException if the nursery has been joined or closed
     */
    public <U extends T> NurseryTask<U> spawn(LeaseTask<? extends U> task) {
        NurseryTask<U> spawned = new NurseryTask<>(this, requireNonNull(task, "task"));
        if (!enrol(spawned)) {
            spawned.lease.close();
            throw new IllegalStateException("the nursery has been joined or closed, and takes no more tasks");
        }
        if (admit(spawned)) {
            Place place = place(spawned);
            if (place == Place.NONE) {
                spawned.lease.cancel(Reason.RESOURCE_EXHAUSTED, null);
                spawned.skipIfEnded();
            } else if (place == Place.SLOT && !spawned.start()) {
                passOnSlot();
            }
        }
        return spawned;
    }

    /**
     * Like {@link #spawn}, but the end of the task's lease interrupts it, unless the policy is {@link
     * NurseryPolicy#cancelRemaining}. See {@link LoomLeases} for what an interrupt can damage.
     *
     * @param <U> the type of this task's value
     * @param task the work
     * @return the task's handle
     * @throws IllegalStateException if the nursery has been joined or closed
     */
    public <U extends T> NurseryTask<U> spawnInterruptibly(LeaseTask<? extends U> task) {
        return policy.mode == Mode.CANCEL_REMAINING
                ? this.<U>spawn(task)
                : this.<U>spawn(InterruptFence.<U>around(task));
    }

    /**
     * Ends the nursery's lease, and so every task's, as {@link Reason#CANCELLED}. It does not wait for them to stop.
     *
     * @return true if this call ended it
     */
    public boolean cancel() {
        return lease.cancel();
    }

    /**
     * Like {@link #cancel()}, with another reason or a cause.
     *
     * @param reason what kind of ending it is
     * @param cause why, or null
     * @return true if this call ended it
     */
    public boolean cancel(Reason reason, @Nullable Throwable cause) {
        return lease.cancel(reason, cause);
    }

    /**
     * Waits until every task has stopped, including any spawned meanwhile. It may be called again, also after an
     * interrupt or a close, and gives the same outcomes.
     *
     * @return an unmodifiable list of one outcome for each task, in the order of spawning
     * @throws InterruptedException if this thread is interrupted; the tasks were cancelled and have all stopped, and
     *     it has their failures as suppressed exceptions
     * @throws IllegalStateException if one of this nursery's own tasks calls it
     */
    public List<Outcome<T>> join() throws InterruptedException {
        refuseOwnTask();
        unread.takeAll(this); // now, or a close on another thread would report what this call returns
        if (awaitTasks()) {
            throw Failures.suppressing(new InterruptedException(), outcomes());
        }
        return outcomes();
    }

    /**
     * {@linkplain #join Joins}, and insists on a value from every task. If any failed, it throws the failure that came
     * first in time, as it is if unchecked, with the other failures suppressed.
     *
     * @return an unmodifiable list of the values, in the order of spawning
     * @throws LeaseEndedException if no task failed but one was cancelled
     * @throws CompletionException around a checked failure
     * @throws InterruptedException as for {@link #join}
     * @throws IllegalStateException if one of this nursery's own tasks calls it
     */
    public List<T> results() throws InterruptedException {
        List<Outcome<T>> outcomes = join();
        if (firstFailure.get() != null) {
            throw firstFailureAmong(outcomes);
        }
        List<T> values = new ArrayList<>(outcomes.size());
        outcomes.forEach(outcome -> values.add(outcome.get()));
        return Collections.unmodifiableList(values);
    }

    /**
     * Ends the leases of the tasks that remain as {@link Reason#CLOSED}, and waits until all have stopped. An interrupt
     * does not cut the wait short, and stays set. Failures that nobody has been given go to {@link
     * LeaseErrors}. Closing again does nothing.
     *
     * <p>A listener may close a nursery, or join it. The remaining listeners of that ending then run first, since tasks
     * may be waiting for them. If the listener happens to run on one of the tasks' threads, the close does not wait.
     *
     * @throws IllegalStateException if one of this nursery's own tasks calls it, other than from a listener
     */
    @Override
    public void close() {
        if (isWaitingForThisThread() && Cancellations.runRemainingListeners()) {
            lease.close();
            return;
        }
        refuseOwnTask();
        lease.close();
        if (awaitTasks()) {
            Thread.currentThread().interrupt();
        }
        for (Outcome<T> outcome : outcomes()) {
            if (outcome instanceof Outcome.Failure<T> failure && unread.take(this, failure.error())) {
                LeaseErrors.report(failure.error());
            }
        }
    }

    /** Waits out every task, cancelling them if interrupted. Returns whether it was, with the flag clear. */
    private boolean awaitTasks() {
        if (locked(() -> unsettled > 0)) {
            Cancellations.runRemainingListeners();
        }
        boolean interrupted = false;
        int terminated = 0;
        while (true) {
            try {
                sealWhenIdle();
                for (; terminated < tasks.size(); terminated++) {
                    tasks.get(terminated).thread.join();
                }
                lease.close();
                return interrupted;
            } catch (InterruptedException interrupt) {
                interrupted = true;
                lease.cancel(interrupt);
            }
        }
    }

    private void sealWhenIdle() throws InterruptedException {
        lock.lockInterruptibly();
        try {
            while (unsettled > 0) {
                idle.await();
            }
            sealed = true;
        } finally {
            lock.unlock();
        }
    }

    private void refuseOwnTask() {
        if (isWaitingForThisThread()) {
            throw new IllegalStateException(
                    "a task cannot join or close its own nursery, or one that encloses it: it would wait for itself");
        }
    }

    private boolean isWaitingForThisThread() {
        Nursery<?> own = NurseryTask.ownNursery();
        while (own != null && own != this) {
            own = own.enclosing;
        }
        return own == this;
    }

    /** Waits until a task could start at once. Returns false if none may start any more. */
    boolean awaitPlace() throws InterruptedException {
        if (locked(() -> running >= policy.concurrency)) {
            Cancellations.runRemainingListeners();
        }
        lock.lockInterruptibly();
        try {
            while (running >= policy.concurrency) {
                placeFree.await();
            }
        } finally {
            lock.unlock();
        }
        return firstFailure.get() == null && lease.isActive();
    }

    /** Drops the tasks that have succeeded, once they outnumber the others. Only the thread that will join may call it. */
    void forgetValues() {
        lock.lock();
        try {
            if (tasks.size() > 2L * running) {
                tasks.removeIf(NurseryTask::hasSucceededAndStopped);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Counts what the source of the tasks' items threw as the outcome of one more task. */
    void inputFailed(Throwable thrown) {
        NurseryTask<T> input = new NurseryTask<>(this, null);
        enrol(input);
        input.fail(thrown);
    }

    /** Gives the task its index, unless the nursery is sealed. */
    private boolean enrol(NurseryTask<? extends T> task) {
        return locked(() -> {
            if (sealed) {
                return false;
            }
            task.index = tasks.size();
            tasks.add(task);
            unsettled++;
            return true;
        });
    }

    private Place place(NurseryTask<?> task) {
        return locked(() -> {
            if (running < policy.concurrency) {
                running++;
                return Place.SLOT;
            }
            if (queue.size() < policy.queueLimit) {
                queue.add(task);
                return Place.QUEUE;
            }
            return Place.NONE;
        });
    }

    /** Returns true if a task that has not begun still may, and settles it if not. */
    boolean admit(NurseryTask<?> task) {
        Throwable failure = firstFailure.get();
        if (failure != null && policy.mode != Mode.COLLECT_ALL) {
            task.lease.cancel(Reason.SIBLING_FAILED, failure);
        }
        return !task.skipIfEnded();
    }

    void withdraw(NurseryTask<?> cancelled) {
        if (locked(() -> queue.remove(cancelled))) {
            cancelled.skipIfEnded();
        }
    }

    void passOnSlot() {
        NurseryTask<?> heir = heirToSlot();
        while (heir != null && !(admit(heir) && heir.start())) {
            heir = heirToSlot();
        }
    }

    /** Returns the next queued task, or else frees the caller's slot. */
    private @Nullable NurseryTask<?> heirToSlot() {
        lock.lock();
        try {
            if (queue.isEmpty()) {
                running--;
                placeFree.signal();
                return null;
            }
            return queue.removeFirst();
        } finally {
            lock.unlock();
        }
    }

    /** From here on no task starts, unless the policy collects all. */
    void noteFailure(Throwable failure) {
        unread.add(this, failure);
        firstFailure.compareAndSet(null, failure);
    }

    void settled(Outcome<?> outcome) {
        if (outcome instanceof Outcome.Failure && policy.mode == Mode.FAIL_FAST) {
            lease.cancel(Reason.SIBLING_FAILED, firstFailure.get());
        }
        lock.lock();
        try {
            if (--unsettled == 0) {
                idle.signalAll();
            }
        } finally {
            lock.unlock();
        }
    }

    private <R> R locked(Supplier<R> step) {
        lock.lock();
        try {
            return step.get();
        } finally {
            lock.unlock();
        }
    }

    RuntimeException firstFailureAmong(List<Outcome<T>> outcomes) {
        return Failures.unchecked(Failures.suppressing(requireNonNull(firstFailure.get()), outcomes));
    }

    @SuppressWarnings("unchecked") // an outcome is immutable, so it may be widened
    List<Outcome<T>> outcomes() {
        return tasks.stream().map(task -> (Outcome<T>) task.settledOutcome()).toList();
    }
}
