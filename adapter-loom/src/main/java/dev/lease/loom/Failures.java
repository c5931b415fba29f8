package dev.lease.loom;

import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.spi.Cancellations;
import dev.lease.spi.Suppressions;
import java.net.SocketException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Tells a task's failure from its way of stopping, and gets each failure to someone who can see it. */
final class Failures {
    /** Bounds the search against an exception that makes up a new cause each time it is asked. */
    private static final int SEARCH_LIMIT = 10_000;

    private Failures() {}

    /**
     * Finds what really went wrong, if anything, in what a task threw after its lease had ended. A try-with-resources
     * statement hangs a failed {@code close()} on the exception that is stopping the task, so suppressed exceptions
     * count. The other failures found there are suppressed by the first.
     */
    static @Nullable Throwable behind(Throwable thrown, Ending ending) {
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        Deque<Throwable> candidates = new ArrayDeque<>();
        Throwable first = null;
        for (Throwable error = thrown; error != null; error = candidates.poll()) {
            if (isWayOfStopping(error, ending)) {
                // The cause of an ending is why the task was cancelled, and not the task's own doing.
                for (Throwable link = error;
                        link != null && seen.size() < SEARCH_LIMIT && seen.add(link);
                        link = link instanceof LeaseEndedException ? null : link.getCause()) {
                    candidates.addAll(Suppressions.failuresOf(link));
                }
            } else if (seen.add(error)) {
                if (first == null) {
                    first = error;
                } else {
                    first.addSuppressed(error);
                }
            }
        }
        return first;
    }

    /** Narrower than {@link Cancellations#isProvoked}: clean-up can miss a deadline of its own or lose a connection. */
    private static boolean isWayOfStopping(Throwable error, Ending ending) {
        return Ending.find(error)
                .map(found -> found == ending)
                .orElseGet(() -> Cancellations.isProvoked(error) && !isLostConnection(error));
    }

    /** Only its message tells a socket that was closed on this side from one that was reset or broken. */
    private static boolean isLostConnection(Throwable error) {
        Throwable link = error;
        for (int i = 0; link != null && i < SEARCH_LIMIT; i++, link = link.getCause()) {
            if (link instanceof SocketException) {
                return !String.valueOf(link.getMessage())
                        .toLowerCase(Locale.ROOT)
                        .contains("closed");
            }
        }
        return false;
    }

    /** Makes {@code main} suppress each other failure among the outcomes, once. */
    static <X extends Throwable> X suppressing(X main, List<? extends Outcome<?>> outcomes) {
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        seen.add(main);
        Collections.addAll(seen, main.getSuppressed());
        for (Outcome<?> outcome : outcomes) {
            if (outcome instanceof Outcome.Failure<?> failure && seen.add(failure.error())) {
                main.addSuppressed(failure.error());
            }
        }
        return main;
    }

    /** Reports an outcome that nobody will see, if it is a failure. */
    static void report(Outcome<?> outcome) {
        if (outcome instanceof Outcome.Failure<?> failure) {
            LeaseErrors.report(failure.error());
        }
    }

    /** Returns the exception to throw for a failure, or throws it if it is an {@link Error}. */
    static RuntimeException unchecked(Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        return failure instanceof RuntimeException unchecked ? unchecked : new CompletionException(failure);
    }
}
