package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.jspecify.annotations.Nullable;

/** Runs work for the calling actor, and brings the outcome back as a message. */
record Pipe<T>(Budget budget, ActorContext<T> context, Scope scope) {

    static <T> Pipe<T> of(Budget budget, ActorContext<T> context) {
        return new Pipe<>(budget, context, Scope.of(context));
    }

    <V extends @Nullable Object> void start(
            Function<? super Lease, ? extends CompletionStage<? extends V>> work,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome) {
        requireNonNull(outcome, "outcome");
        scope.<T, V>pipe(context, this.<V>run(work, scope::deadLetter), outcome);
    }

    /** A value can beat the lease and still be lost, in the mailbox of an actor that stops, so that is watched too. */
    <V extends @Nullable Object> void start(
            Function<? super Lease, ? extends CompletionStage<? extends V>> work,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome,
            Consumer<? super V> discard) {
        requireNonNull(outcome, "outcome");
        CompletableFuture<V> result = this.<V>run(work, requireNonNull(discard, "discard"));
        CancellableLease undelivered = scope.untilTerminated(Lease.background().withCancel(), context.getSelf());
        undelivered.onEnd(ending -> {
            if (ending.reason() != Reason.CLOSED) {
                var unused = result.thenAccept(value -> Cancellations.<V>discard(value, discard));
            }
        });
        scope.<T, V>pipe(context, result, (value, error) -> {
            undelivered.close();
            return outcome.apply(value, error);
        });
    }

    private <V extends @Nullable Object> CompletableFuture<V> run(
            Function<? super Lease, ? extends CompletionStage<? extends V>> work, Consumer<? super V> discard) {
        requireNonNull(work, "work");
        return budget.<V>defer(
                child -> scope.untilTerminated(scope.untilShutdown(child), context.getSelf()), work, discard);
    }
}
