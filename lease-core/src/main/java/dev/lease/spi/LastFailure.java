package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The failure that one run of a retry is trying to get past. If a lease ends meanwhile, its exception has that failure
 * as a suppressed one, also when it comes from a {@link Binding} further out that cancels the retry.
 */
public final class LastFailure {
    /*
     * The outer binding learns of this in either of two ways: as an enclosure that was known when the retry was subscribed
     * to, or because its stop action is what cancels the retry. A hop of the subscription defeats the first, and a hop of
     * the cancel the second.
     */

    private final List<Enclosure> enclosures;
    private volatile @Nullable Throwable failure;

    /**
     * Creates one for a run that is being subscribed to, on this thread.
     *
     * @param outer the nearest binding downstream, or null to take the one that {@linkplain Binding#enclose encloses}
     *     this thread's work
     */
    public LastFailure(@Nullable Binding outer) {
        Enclosure nearest = outer == null ? Enclosure.admitOnThisThread() : outer.enclosure;
        enclosures = nearest == null ? List.of() : nearest.andAround();
    }

    /**
     * Notes a failure that will be retried.
     *
     * @param retried what an attempt failed with
     */
    public void retrying(Throwable retried) {
        failure = requireNonNull(retried, "retried");
        for (Enclosure around : enclosures) {
            Binding outer = around.binding;
            if (outer != null) {
                outer.lastFailure = this;
            }
        }
    }

    /**
     * {@return what the retry should fail with} That is the last attempt's failure, or the lease's ending if it has one.
     *
     * @param lease the lease that covers all the attempts
     * @param last what the last attempt failed with
     */
    public Throwable givingUp(Lease lease, Throwable last) {
        requireNonNull(last, "last");
        if (requireNonNull(lease, "lease").isActive()) {
            failure = null;
            return last;
        }
        LeaseEndedException ended = Cancellations.exceptionOf(lease);
        if (Cancellations.isProvoked(last)) {
            addTo(ended);
        } else {
            ended.addSuppressed(last);
            retrying(last);
        }
        return ended;
    }

    /**
     * Adds the failure, if there is one, to the ending that cut a backoff short.
     *
     * @param error what the backoff failed with; anything but an ending is left as it is
     */
    public void addTo(Throwable error) {
        Throwable last = failure;
        if (requireNonNull(error, "error") instanceof LeaseEndedException ended && last != null && last != error) {
            Suppressions.addContext(ended, last);
        }
    }

    /** Says that the retry is over. Call it as it terminates or is cancelled, on the thread that does so. */
    public void over() {
        Binding canceller = Enclosure.stoppingHere();
        if (canceller != null && failure != null) {
            canceller.lastFailure = this;
        } else if (enclosures.stream().noneMatch(Enclosure::isEnding)) {
            failure = null;
        }
    }
}
