package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.LeaseIterable;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import java.util.ArrayList;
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
     * Blocking work on one item, without a result.
     *
     * @param <I> the item's type
     */
    @FunctionalInterface
    public interface Action<I extends @Nullable Object> {

        /**
         * Does the work.
         *
         * @param lease ends when the work is no longer wanted
         * @param item the item
         * @throws Exception if the work fails
         */
        void accept(Lease lease, I item) throws Exception;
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
        return Nurseries.<T>all(parent, tasks, value -> {});
    }

    /**
     * Like {@link #all(Lease, Collection)}, with a hook for the values that were made if it throws.
     *
     * @param <T> the values' type
     * @param parent the caller's lease, which is never ended from here
     * @param tasks the work
     * @param discard releases a value that nobody will receive, on this thread, once all tasks have stopped
     * @return an unmodifiable list of the values, in the order of the tasks
     * @throws LeaseEndedException if the lease's end stopped a task, and none failed
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <T extends @Nullable Object> List<T> all(
            Lease parent, Collection<? extends LeaseTask<? extends T>> tasks, Consumer<? super T> discard)
            throws InterruptedException {
        return Nurseries.<LeaseTask<? extends T>, T>map(
                parent, Integer.MAX_VALUE, copyOf(tasks), (lease, task) -> task.call(lease), discard);
    }

    /**
     * Like {@link #all(Lease, Collection) all}, with a task for each item and a limit on how many run at once. It takes
     * an item only when a task can start on it, and none after the first failure or the lease's end.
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
        return Nurseries.<I, R>map(parent, maxRunning, items, mapper, value -> {});
    }

    /**
     * Like {@link #map(Lease, int, Collection, Mapper)}, with a hook for the results that were made if it throws.
     *
     * @param <I> the items' type
     * @param <R> the results' type
     * @param parent the caller's lease, which is never ended from here
     * @param maxRunning how many items may be in hand at once
     * @param items the items
     * @param mapper the work on one item
     * @param discard releases a result that nobody will receive, on this thread, once all tasks have stopped
     * @return an unmodifiable list of the results, in the order of the items
     * @throws IllegalArgumentException if {@code maxRunning} is less than one
     * @throws LeaseEndedException if the lease's end stopped a task, and none failed
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <I extends @Nullable Object, R extends @Nullable Object> List<R> map(
            Lease parent,
            int maxRunning,
            Collection<? extends I> items,
            Mapper<? super I, ? extends R> mapper,
            Consumer<? super R> discard)
            throws InterruptedException {
        requireNonNull(items, "items");
        requireNonNull(mapper, "mapper");
        requireNonNull(discard, "discard");
        return new Batch<I, R>(parent, maxRunning, items, mapper, discard).run();
    }

    /**
     * Runs a task for each item of a source of any length, in constant memory. It takes an item, on this thread, only
     * when one of the places is free, and none after the first failure or the lease's end. A failure of the source
     * counts like that of a task: it ends the running tasks as {@link Reason#SIBLING_FAILED}.
     *
     * <p>A source that blocks is not interrupted. It sees the tasks' parent as {@link Lease#current()}, and a {@link
     * LeaseIterable} is closed when that lease ends. An item that was taken just before the end gets no task.
     *
     * @param <I> the items' type
     * @param parent the caller's lease, which is never ended from here
     * @param maxRunning how many items may be in hand at once
     * @param items the source, which is iterated once
     * @param action the work on one item
     * @throws IllegalArgumentException if {@code maxRunning} is less than one
     * @throws LeaseEndedException if the lease's end stopped a task or cut the source short, and nothing failed
     * @throws CompletionException around a first failure that is checked
     * @throws InterruptedException if this thread is interrupted; the tasks are cancelled
     */
    public static <I extends @Nullable Object> void forEach(
            Lease parent, int maxRunning, Iterable<? extends I> items, Action<? super I> action)
            throws InterruptedException {
        requireNonNull(items, "items");
        requireNonNull(action, "action");
        Mapper<I, Boolean> mapper = (lease, item) -> {
            action.accept(lease, item);
            return true;
        };
        new Batch<I, Boolean>(parent, maxRunning, items, mapper, null).run();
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
        List<LeaseTask<? extends T>> entrants = copyOf(tasks);
        requireNonNull(discard, "discard");
        if (entrants.isEmpty()) {
            throw new IllegalArgumentException("there can be no first success among no tasks");
        }
        try (Nursery<Boolean> nursery = Nursery.open(parent, NurseryPolicy.collectAll())) {
            return new Race<T>(nursery, discard).run(entrants);
        }
    }

    private static <E> List<E> copyOf(Collection<? extends E> tasks) {
        List<E> copy = new ArrayList<>(requireNonNull(tasks, "tasks"));
        copy.forEach(task -> requireNonNull(task, "tasks contains null"));
        return copy;
    }
}
