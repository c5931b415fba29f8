package dev.lease.internal.trace;

import dev.lease.Ending;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Tracer;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What diagnostics keep for one lease that was made while they were on. */
final class LeaseTrace implements Tracer.Trace {
    private final long born;
    private final StackTraceElement @Nullable [] madeAt;
    private final OpenLeases.@Nullable Ticket ticket;
    private final AtomicReference<@Nullable Consumer<Ending>> observer = new AtomicReference<>();

    LeaseTrace(long born, StackTraceElement @Nullable [] madeAt, OpenLeases.@Nullable Ticket ticket) {
        this.born = born;
        this.madeAt = madeAt;
        this.ticket = ticket;
    }

    void observeWith(Consumer<Ending> onEnd) {
        observer.set(onEnd);
    }

    @Override
    public long born() {
        return born;
    }

    @Override
    public StackTraceElement @Nullable [] madeAt() {
        return madeAt;
    }

    @Override
    public StackTraceElement @Nullable [] site() {
        return madeAt == null ? null : Sites.here();
    }

    /** Tells the observer, once. */
    @Override
    public void ended(Ending ending) {
        Consumer<Ending> onEnd = observer.getAndSet(null);
        if (onEnd != null) {
            Reporting.run(() -> onEnd.accept(ending));
        }
    }

    @Override
    public void released(Ending ending) {
        if (ticket != null) {
            OpenLeases.remove(ticket);
        }
        ended(ending);
    }
}
