package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Bulk work on the calling thread, which stops between items when a lease ends.
 *
 * <p>The lease is checked before each item is taken, and once more at the end, since the last item or the iterator may
 * have been cut short by it. Under {@link Lease#background()} nothing is checked.
 */
public final class LeaseLoops {
    private static final LongConsumer NO_PROGRESS = done -> {};

    private LeaseLoops() {}

    /**
     * Performs an action for each item, in order.
     *
     * @param <T> the items' type
     * @param lease the lease to check
     * @param items the items
     * @param action what to do with each
     * @throws LeaseEndedException if the lease ended before the loop did
     */
    public static <T extends @Nullable Object> void forEach(
            Lease lease, Iterable<T> items, Consumer<? super T> action) {
        forEach(lease, items, action, NO_PROGRESS);
    }

    /**
     * Like {@link #forEach(Lease, Iterable, Consumer) forEach}, reporting progress.
     *
     * @param <T> the items' type
     * @param lease the lease to check
     * @param items the items
     * @param action what to do with each
     * @param progress told, after each item, how many are done; if it ends the lease, no further item is taken
     * @throws LeaseEndedException if the lease ended before the loop did
     */
    public static <T extends @Nullable Object> void forEach(
            Lease lease, Iterable<T> items, Consumer<? super T> action, LongConsumer progress) {
        boolean mayEnd = requireNonNull(lease, "lease") != Lease.background();
        requireNonNull(items, "items");
        requireNonNull(action, "action");
        requireNonNull(progress, "progress");
        check(mayEnd, lease);
        long done = 0;
        for (Iterator<T> iterator = items.iterator(); iterator.hasNext(); check(mayEnd, lease)) {
            action.accept(iterator.next());
            progress.accept(++done);
        }
        check(mayEnd, lease);
    }

    /**
     * {@return a new list of a function's result for each item, in order} There is no partial result.
     *
     * @param <T> the items' type
     * @param <R> the results' type
     * @param lease the lease to check
     * @param items the items
     * @param function gives each item's result
     * @throws LeaseEndedException if the lease ended before the loop did
     */
    public static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
            Lease lease, Iterable<T> items, Function<? super T, ? extends R> function) {
        return map(lease, items, function, NO_PROGRESS);
    }

    /**
     * {@return a {@link #map(Lease, Iterable, Function) map} that reports progress}
     *
     * @param <T> the items' type
     * @param <R> the results' type
     * @param lease the lease to check
     * @param items the items
     * @param function gives each item's result
     * @param progress told, after each item, how many are done; if it ends the lease, no further item is taken
     * @throws LeaseEndedException if the lease ended before the loop did
     */
    public static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
            Lease lease, Iterable<T> items, Function<? super T, ? extends R> function, LongConsumer progress) {
        requireNonNull(function, "function");
        List<R> results = new ArrayList<>();
        forEach(lease, items, item -> results.add(function.apply(item)), progress);
        return results;
    }

    private static void check(boolean mayEnd, Lease lease) {
        if (mayEnd) {
            lease.ensureActive();
        }
    }
}
