package dev.lease.loom;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.spi.Cancellations;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run of {@link Nurseries#firstSuccess}. */
final class Race<T extends @Nullable Object> {
    /*
     * The compare-and-set of `winner` picks the value. The winner cancels the nursery only once its own lease has
     * ended, so that this one ends as CLOSED, like that of any task that succeeds.
     */

    private record Winner<T extends @Nullable Object>(T value) {}

    private final Nursery<Boolean> nursery;
    private final Consumer<? super T> discard;
    private final AtomicReference<@Nullable Winner<T>> winner = new AtomicReference<>();

    Race(Nursery<Boolean> nursery, Consumer<? super T> discard) {
        this.nursery = nursery;
        this.discard = discard;
    }

    T run(Collection<? extends LeaseTask<? extends T>> tasks) throws InterruptedException {
        List<NurseryTask<Boolean>> entrants = new ArrayList<>();
        for (LeaseTask<? extends T> task : tasks) {
            entrants.add(nursery.spawn(lease -> finish(lease, task.call(lease))));
        }
        List<Outcome<Boolean>> outcomes = join();
        Winner<T> won = winner.get();
        if (won == null) {
            for (Outcome<Boolean> outcome : outcomes) {
                if (outcome instanceof Outcome.Cancelled<Boolean> cancelled) {
                    throw Failures.suppressing(cancelled.ending().toException(), outcomes);
                }
            }
            throw nursery.firstFailureAmong(outcomes);
        }
        for (NurseryTask<Boolean> entrant : entrants) {
            if (!Tasks.finishedFirst(entrant.lease)) {
                Failures.report(entrant.outcome());
            }
        }
        return won.value();
    }

    private boolean finish(Lease own, T value) {
        boolean first = winner.compareAndSet(null, new Winner<>(value));
        if (first) {
            own.onEnd(ending -> nursery.cancel());
        } else {
            Cancellations.<T>discard(value, discard);
        }
        return first;
    }

    private List<Outcome<Boolean>> join() throws InterruptedException {
        try {
            return nursery.join();
        } catch (InterruptedException interrupt) {
            Winner<T> unwanted = winner.get();
            if (unwanted != null) {
                Cancellations.<T>discard(unwanted.value(), discard);
            }
            throw interrupt;
        }
    }
}
