package dev.lease;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What diagnostics keep for one lease that was made while they were on. */
final class Trace {
    final long born;
    final StackTraceElement @Nullable [] madeAt;
    private final OpenLeases.@Nullable Ticket ticket;
    private final AtomicReference<@Nullable Consumer<Ending>> observer = new AtomicReference<>();

    Trace(long born, StackTraceElement @Nullable [] madeAt, OpenLeases.@Nullable Ticket ticket) {
        this.born = born;
        this.madeAt = madeAt;
        this.ticket = ticket;
    }

    void observeWith(Consumer<Ending> onEnd) {
        observer.set(onEnd);
    }

    /** The caller's place, if this lease records places. */
    StackTraceElement @Nullable [] site() {
        return madeAt == null ? null : Site.here();
    }

    /** Tells the observer, once. Called by a sweep and by the owner, never by a check. */
    void ended(Ending ending) {
        Consumer<Ending> onEnd = observer.getAndSet(null);
        if (onEnd != null) {
            LeaseErrors.runReporting(() -> onEnd.accept(ending.visible()));
        }
    }

    /** The owner has called cancel or close, whether or not that won. */
    void released(Ending ending) {
        if (ticket != null) {
            OpenLeases.remove(ticket);
        }
        ended(ending);
    }
}
