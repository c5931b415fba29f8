package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The usual uses of a {@link Nursery}, as single calls. Each returns or throws only when all its tasks have stopped,
 * and none interrupts a task. An unchecked failure is thrown as it is, with the other failures suppressed.
 */
public final class Nurseries {
    private Nurseries() {}

    /**
     * Blocking work on one item.
     *
     * @param <I> the item's type
     * @param <R> the result's type
     */
    @FunctionalInterface
    public interface Mapper<I extends @Nullable Object, R extends @Nullable Object> {

        /**
         * Does the work.
         *
         * @param lease ends when the result is no longer wanted
         * @param item the item
         * @return the result
         * @throws Exception if the work fails
         */
        R apply(Lease lease, I item) throws Exception;
    }

    /**
     * Runs tasks at once for all their values. The first failure ends the others as {@link Reason#SIBLING_FAILED}.
     *
     * @param <T> the values' type
     * @param parent the caller's lease, which is never ended from here
     * @param tasks the work
     * @return an unmodifiable list of the values, in the order of the tasks
     * @throws LeaseEndedException if the lease's end stopped a task, and none failed
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <T extends @Nullable Object> List<T> all(
            Lease parent, Collection<? extends LeaseTask<? extends T>> tasks) throws InterruptedException {
        requireTasks(tasks);
        try (Nursery<T> nursery = Nursery.open(parent)) {
            for (LeaseTask<? extends T> task : tasks) {
                nursery.<T>spawn(task);
            }
            return nursery.results();
        }
    }

    /**
     * Like {@link #all}, with a task for each item and a limit on how many run at once.
     *
     * @param <I> the items' type
     * @param <R> the results' type
     * @param parent the caller's lease, which is never ended from here
     * @param maxRunning how many items may be in hand at once
     * @param items the items
     * @param mapper the work on one item
     * @return an unmodifiable list of the results, in the order of the items
     * @throws IllegalArgumentException if {@code maxRunning} is less than one
     * @throws LeaseEndedException if the lease's end stopped a task, and none failed
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <I extends @Nullable Object, R extends @Nullable Object> List<R> map(
            Lease parent, int maxRunning, Collection<? extends I> items, Mapper<? super I, ? extends R> mapper)
            throws InterruptedException {
        requireNonNull(items, "items");
        requireNonNull(mapper, "mapper");
        try (Nursery<R> nursery = Nursery.open(parent, NurseryPolicy.failFast().withConcurrency(maxRunning))) {
            for (I item : items) {
                nursery.<R>spawn(lease -> mapper.apply(lease, item));
            }
            return nursery.results();
        }
    }

    /**
     * Runs tasks at once for the first value, which ends the others as {@link Reason#CANCELLED}. Once there is a value,
     * failures from before it are dropped, and later ones that the cancellation did not provoke go to {@link
     * LeaseErrors}. If every task fails, it throws the first failure.
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param tasks the alternatives
     * @return the first value
     * @throws IllegalArgumentException if there are no tasks
     * @throws LeaseEndedException if the lease's end stopped a task, and none returned a value
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <T extends @Nullable Object> T firstSuccess(
            Lease parent, Collection<? extends LeaseTask<? extends T>> tasks) throws InterruptedException {
        return Nurseries.<T>firstSuccess(parent, tasks, value -> {});
    }

    /**
     * Like {@link #firstSuccess(Lease, Collection)}, with a hook for the values that are not returned.
     *
     * @param <T> the value's type
     * @param parent the caller's lease, which is never ended from here
     * @param tasks the alternatives
     * @param discard releases a value that nobody will receive; it may run on several threads at once
     * @return the first value
     * @throws IllegalArgumentException if there are no tasks
     * @throws LeaseEndedException if the lease's end stopped a task, and none returned a value
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <T extends @Nullable Object> T firstSuccess(
            Lease parent, Collection<? extends LeaseTask<? extends T>> tasks, Consumer<? super T> discard)
            throws InterruptedException {
        requireTasks(tasks);
        requireNonNull(discard, "discard");
        if (tasks.isEmpty()) {
            throw new IllegalArgumentException("there can be no first success among no tasks");
        }
        try (Nursery<Boolean> nursery = Nursery.open(parent, NurseryPolicy.collectAll())) {
            return new Race<T>(nursery, discard).run(tasks);
        }
    }

    private static void requireTasks(Collection<?> tasks) {
        for (Object task : requireNonNull(tasks, "tasks")) {
            requireNonNull(task, "tasks contains null");
        }
    }
}
