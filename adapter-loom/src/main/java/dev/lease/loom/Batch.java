package dev.lease.loom;

import dev.lease.Lease;
import dev.lease.LeaseIterable;
import dev.lease.Registration;
import dev.lease.loom.Nurseries.Mapper;
import dev.lease.spi.Cancellations;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One run of {@link Nurseries#all}, {@link Nurseries#map} or {@link Nurseries#forEach}. The calling thread takes an item
 * only when a task could start on it at once, so nothing is ever queued.
 */
final class Batch<I extends @Nullable Object, R extends @Nullable Object> {
    private final Nursery<R> nursery;
    private final Iterable<? extends I> items;
    private final Mapper<? super I, ? extends R> mapper;

    /** Takes the values of a run that throws; null if values are not kept at all. */
    private final @Nullable Consumer<? super R> discard;

    Batch(
            Lease parent,
            int maxRunning,
            Iterable<? extends I> items,
            Mapper<? super I, ? extends R> mapper,
            @Nullable Consumer<? super R> discard) {
        this.nursery = Nursery.open(parent, NurseryPolicy.failFast().withConcurrency(maxRunning));
        this.items = items;
        this.mapper = mapper;
        this.discard = discard;
    }

    List<R> run() throws InterruptedException {
        try (nursery) {
            boolean exhausted = feed();
            List<R> values = nursery.results();
            if (!exhausted) {
                throw nursery.lease().ending().orElseThrow().toException();
            }
            return values;
        } catch (Throwable thrown) {
            discardValues();
            throw thrown;
        }
    }

    /** Returns whether every item was given to a task. An interrupt is left set, for the join to act on. */
    private boolean feed() {
        Lease lease = nursery.lease();
        if (items instanceof LeaseIterable<?> stream) {
            lease.onEnd(ending -> stream.close()); // a failure must not wait for the stream's next item
        }
        try (Registration stay = lease.makeCurrent()) {
            return spawnEach();
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        } catch (Throwable error) {
            if (!Thread.currentThread().isInterrupted() || !Cancellations.isProvoked(error)) {
                nursery.inputFailed(error);
            }
        }
        return false;
    }

    private boolean spawnEach() throws InterruptedException {
        // Asking a collection whether it has more takes nothing from it and cannot block, so it is asked even after the
        // end.
        boolean inMemory = items instanceof Collection;
        if (!inMemory && !nursery.awaitPlace()) {
            return false;
        }
        Iterator<? extends I> iterator = items.iterator();
        while (inMemory || nursery.awaitPlace()) {
            if (!iterator.hasNext()) {
                return inMemory || nursery.lease().isActive(); // a source may answer the ending by running dry
            }
            if (!nursery.awaitPlace()) {
                return false;
            }
            spawn(iterator.next());
        }
        return false;
    }

    private void spawn(I item) {
        nursery.<R>spawn(lease -> mapper.apply(lease, item));
        if (discard == null) {
            nursery.forgetValues();
        }
    }

    private void discardValues() {
        for (Outcome<R> outcome : nursery.outcomes()) {
            if (discard != null && outcome instanceof Outcome.Value<R> made) {
                Cancellations.<R>discard(made.value(), discard);
            }
        }
    }
}
