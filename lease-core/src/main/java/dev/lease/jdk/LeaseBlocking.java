package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.InterruptFence;
import dev.lease.spi.Suppressions;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs blocking code on the calling thread under a lease: interrupting it, closing what it is blocked on, or retrying
 * it. Each task gets a child lease, which is also {@link Lease#current()} and ends when the task does. Under an ended
 * lease no task is started. No method returns while its task is running.
 */
public final class LeaseBlocking {
    /** Further than any real chain of wrappers, and the way out of a cycle. */
    private static final int MAX_CAUSES = 256;

    private LeaseBlocking() {}

    /**
     * Calls a task, and interrupts this thread if the lease ends meanwhile. No interrupt of ours arrives after the call
     * or is left set by it. One from elsewhere that coincides with ours cannot be told from it, and is cleared too.
     *
     * <p>An interrupt closes any {@code InterruptibleChannel} that the task is using, such as a {@code FileChannel}, for
     * all its users; and a virtual thread's socket. It does not wake a platform thread from a socket read: for that, use
     * {@link #callClosing(Lease, AutoCloseable, LeaseTask) callClosing}.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the blocking work
     * @return the task's value
     * @throws LeaseEndedException if the lease ended before the task did; what the task threw is suppressed in it
     * @throws Exception whatever the task throws otherwise
     */
    public static <T extends @Nullable Object> T callInterruptibly(Lease parent, LeaseTask<? extends T> task)
            throws Exception {
        return callInterruptibly(parent, task, LateOutcomes.DROP);
    }

    /**
     * Like {@link #callInterruptibly(Lease, LeaseTask) callInterruptibly}, with a discard hook.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param task the blocking work
     * @param discard releases a value, null included, that the task returned after the lease had ended
     * @return the task's value
     * @throws Exception the lease's ending, or whatever the task throws
     */
    public static <T extends @Nullable Object> T callInterruptibly(
            Lease parent, LeaseTask<? extends T> task, Consumer<? super T> discard) throws Exception {
        return LeaseBlocking.<T>call(child(parent, null), null, interruptible(task), discard);
    }

    /**
     * Like {@link #callInterruptibly(Lease, LeaseTask) callInterruptibly}, with a timeout.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's budget
     * @param task the blocking work
     * @return the task's value
     * @throws Exception the lease's ending, or whatever the task throws
     */
    public static <T extends @Nullable Object> T callInterruptibly(
            Lease parent, Duration timeout, LeaseTask<? extends T> task) throws Exception {
        return callInterruptibly(parent, timeout, task, LateOutcomes.DROP);
    }

    /**
     * Like {@link #callInterruptibly(Lease, LeaseTask) callInterruptibly}, with a timeout and a discard hook.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param timeout the child's budget
     * @param task the blocking work
     * @param discard releases a value, null included, that the task returned after the lease had ended
     * @return the task's value
     * @throws Exception the lease's ending, or whatever the task throws
     */
    public static <T extends @Nullable Object> T callInterruptibly(
            Lease parent, Duration timeout, LeaseTask<? extends T> task, Consumer<? super T> discard) throws Exception {
        return LeaseBlocking.<T>call(
                child(parent, requireNonNull(timeout, "timeout")), null, interruptible(task), discard);
    }

    /**
     * Calls a task, and closes a resource if the lease ends meanwhile or has ended already. That wakes a task that is
     * blocked on a socket, without an interrupt. If the task finishes first, the resource stays open.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param resource closed as by {@link #closeOnEnd}
     * @param task the blocking work
     * @return the task's value
     * @throws LeaseEndedException if the lease ended before the task did; what the task threw is suppressed in it
     * @throws Exception whatever the task throws otherwise
     */
    public static <T extends @Nullable Object> T callClosing(
            Lease parent, AutoCloseable resource, LeaseTask<? extends T> task) throws Exception {
        return callClosing(parent, resource, task, LateOutcomes.DROP);
    }

    /**
     * Like {@link #callClosing(Lease, AutoCloseable, LeaseTask) callClosing}, with a discard hook.
     *
     * @param <T> the result's type
     * @param parent the caller's lease, which is never ended from here
     * @param resource closed as by {@link #closeOnEnd}
     * @param task the blocking work
     * @param discard releases a value, null included, that the task returned after the lease had ended
     * @return the task's value
     * @throws Exception the lease's ending, or whatever the task throws
     */
    public static <T extends @Nullable Object> T callClosing(
            Lease parent, AutoCloseable resource, LeaseTask<? extends T> task, Consumer<? super T> discard)
            throws Exception {
        return LeaseBlocking.<T>call(child(parent, null), requireNonNull(resource, "resource"), task, discard);
    }

    /**
     * Closes a resource when a lease ends, for whatever reason, or now if it has ended.
     *
     * @param lease the lease to follow
     * @param resource closed on the thread that ends the lease, so its {@code close} must be thread-safe and brief; what
     *     that throws goes to {@link LeaseErrors}
     * @return the means to withdraw, which leaves the resource open
     */
    public static Registration closeOnEnd(Lease lease, AutoCloseable resource) {
        requireNonNull(resource, "resource");
        return requireNonNull(lease, "lease").onEnd(ending -> close(resource));
    }

    /**
     * Calls a task until it returns or the policy gives up, sleeping between attempts on the lease's clock. It never
     * starts a sleep that would last until the deadline. An attempt is not interrupted, and a value that it returns late
     * still counts. An {@link InterruptedException} or an {@link Error} is never retried.
     *
     * @param <T> the result's type
     * @param parent covers all the attempts, and is never ended from here
     * @param policy which failures to retry, and when
     * @param task one attempt
     * @return the first value
     * @throws LeaseEndedException if the parent ended; the last failure other than that ending is suppressed in it, and
     *     makes no nursery's task fail if it was being retried
     * @throws Exception the last failure, if the policy gave up
     */
    public static <T extends @Nullable Object> T retry(Lease parent, RetryPolicy policy, LeaseTask<? extends T> task)
            throws Exception {
        return attempt(parent, null, policy, task);
    }

    /**
     * Like {@link #retry(Lease, RetryPolicy, LeaseTask) retry}, with a timeout for each attempt. An attempt that fails
     * by its own timeout is retried like any other.
     *
     * @param <T> the result's type
     * @param parent covers all the attempts, and is never ended from here
     * @param timeout the budget of each attempt's lease
     * @param policy which failures to retry, and when
     * @param task one attempt
     * @return the first value
     * @throws Exception the parent's ending, or the last failure
     */
    public static <T extends @Nullable Object> T retry(
            Lease parent, Duration timeout, RetryPolicy policy, LeaseTask<? extends T> task) throws Exception {
        return attempt(parent, requireNonNull(timeout, "timeout"), policy, task);
    }

    private static <T extends @Nullable Object> T attempt(
            Lease parent, @Nullable Duration timeout, RetryPolicy policy, LeaseTask<? extends T> task)
            throws Exception {
        requireNonNull(parent, "parent");
        requireNonNull(policy, "policy");
        requireNonNull(task, "task");
        Exception retried = null;
        for (long attempts = 1; parent.isActive(); attempts++) {
            try (CancellableLease child = child(parent, timeout);
                    Registration stay = child.makeCurrent()) {
                return task.call(child.ensureActive());
            } catch (InterruptedException interrupt) {
                throw interrupt;
            } catch (Exception failure) {
                Optional<Duration> delay = policy.nextDelay(parent, attempts, failure);
                if (delay.isPresent()) {
                    retried = failure;
                    parent.sleep(delay.get());
                } else if (parent.isActive()) {
                    throw failure;
                } else {
                    throw isEndingOf(parent, failure) ? cutShort(parent, retried, failure) : ended(parent, failure);
                }
            }
        }
        throw cutShort(parent, retried, null);
    }

    /** The ending of a retry. It keeps whatever failed while the last attempt was stopping, such as a {@code close()}. */
    private static LeaseEndedException cutShort(
            Lease parent, @Nullable Exception retried, @Nullable Exception stopping) {
        LeaseEndedException ended = Cancellations.exceptionOf(parent);
        if (retried != null) {
            Suppressions.addContext(ended, retried);
        }
        Throwable link = stopping;
        for (int depth = 0; link != null && depth < MAX_CAUSES; depth++) {
            Suppressions.failuresOf(link).forEach(ended::addSuppressed);
            link = link instanceof LeaseEndedException ? null : link.getCause();
        }
        return ended;
    }

    private static <T extends @Nullable Object> T call(
            CancellableLease child,
            @Nullable AutoCloseable resource,
            LeaseTask<? extends T> task,
            Consumer<? super T> discard)
            throws Exception {
        requireNonNull(task, "task");
        requireNonNull(discard, "discard");
        Binding binding = Binding.owning(child, ended -> {});
        if (resource != null) {
            binding.onStop(() -> close(resource));
        }
        if (binding.start()) {
            T value;
            try (Registration stay = child.makeCurrent()) {
                value = task.call(child);
            } catch (InterruptedException interrupt) {
                binding.cancel(Reason.CANCELLED, interrupt);
                throw interrupt;
            } catch (Throwable error) {
                if (binding.finish() || error instanceof Error) {
                    throw error;
                }
                if (error instanceof LeaseEndedException && isEndingOf(child, error)) {
                    throw error;
                }
                throw ended(child, error);
            }
            if (binding.finish()) {
                return value;
            }
            Cancellations.<T>discard(value, discard);
        }
        throw ended(child, null);
    }

    /** An {@code InterruptedException} that comes out of the result is somebody else's. */
    static <T extends @Nullable Object> LeaseTask<T> interruptible(LeaseTask<T> task) {
        requireNonNull(task, "task");
        return lease -> {
            try (InterruptFence fence = InterruptFence.open(lease)) {
                return task.call(lease);
            } catch (InterruptedException interrupt) {
                throw lease.isActive() ? interrupt : ended(lease, interrupt);
            }
        };
    }

    /** A child that nobody listens to is plain garbage, so it may be derived before other arguments are checked. */
    static CancellableLease child(Lease parent, @Nullable Duration timeout) {
        requireNonNull(parent, "parent");
        return timeout == null ? parent.withCancel() : parent.withTimeout(timeout);
    }

    private static boolean isEndingOf(Lease lease, Throwable error) {
        return !lease.isActive() && Ending.find(error).equals(lease.ending());
    }

    private static LeaseEndedException ended(Lease lease, @Nullable Throwable failure) {
        LeaseEndedException ended = Cancellations.exceptionOf(lease);
        if (failure != null) {
            ended.addSuppressed(failure);
        }
        return ended;
    }

    private static void close(AutoCloseable resource) {
        try {
            resource.close();
        } catch (Exception failure) {
            LeaseErrors.report(failure);
        }
    }
}
