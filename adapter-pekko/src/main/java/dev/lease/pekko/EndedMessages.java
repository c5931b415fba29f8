package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;

/** The leading arguments of every {@code dropEnded}: which messages carry a lease, and how to read it. */
record EndedMessages<M>(Class<M> type, Function<? super M, ? extends Lease> leaseOf) {
    EndedMessages {
        requireNonNull(type, "type");
        requireNonNull(leaseOf, "leaseOf");
    }

    /** Passes a message to {@code dropped} if it has a lease that has ended, and otherwise runs {@code handler}. */
    <R> R route(Object message, BiFunction<? super M, ? super Ending, ? extends R> dropped, Supplier<R> handler) {
        if (type.isInstance(message)) {
            M leased = type.cast(message);
            Optional<Ending> ending = requireNonNull(leaseOf.apply(leased), "leaseOf returned null")
                    .ending();
            if (ending.isPresent()) {
                return requireNonNull(dropped.apply(leased, ending.get()), "dropped returned null");
            }
        }
        return handler.get();
    }

    /**
     * Like {@link #route}, for a persistent actor. Some versions of the runtime unstash the next command by recursion
     * unless this one writes, so a long run of skipped commands would overflow the stack, which ends the process. When
     * the stack has grown deep, a command is handled as it would be without us.
     */
    <R> R routeCommand(
            Object command, BiFunction<? super M, ? super Ending, ? extends R> dropped, Supplier<R> handler) {
        return this.<R>route(
                command, (stale, ending) -> CallStack.isDeep() ? handler.get() : dropped.apply(stale, ending), handler);
    }

    /** Whether the two were made by one place in the code, though perhaps with different captured values. */
    boolean isFromPlaceOf(EndedMessages<?> other) {
        return type == other.type && leaseOf.getClass() == other.leaseOf.getClass();
    }
}
