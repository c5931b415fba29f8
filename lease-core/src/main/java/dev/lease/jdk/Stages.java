package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.spi.Cancellations;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Follows somebody else's stage: takes its outcome, and cancels it or lets go of it when that is not wanted. */
final class Stages {
    private Stages() {}

    /** Offers a stage's outcome to a consumer, which says whether it took it. */
    @SuppressWarnings("unchecked") // anyOf forgets the type
    static <T extends @Nullable Object> void follow(
            CompletionStage<? extends T> stage,
            boolean owned,
            Consumer<? super T> discard,
            Consumer<Runnable> onStop,
            Predicate<T> succeed,
            Predicate<Throwable> fail) {
        CompletionStage<? extends T> source = requireNonNull(stage, "stage");
        boolean shared = requireNonNull(discard, "discard") == LateOutcomes.DROP && !owned;
        if (owned) {
            onStop.accept(() -> cancel(stage));
        } else if (shared && stage instanceof CompletableFuture<?> future) {
            // A callback cannot be removed from a future, but anyOf unlinks itself from the one that lost.
            CompletableFuture<Boolean> givenUp = new CompletableFuture<>();
            source = (CompletionStage<? extends T>) CompletableFuture.anyOf(future, givenUp);
            onStop.accept(() -> givenUp.complete(true));
        }
        var unused = source.handle((value, error) -> {
            if (error == null) {
                if (!succeed.test(value)) {
                    LateOutcomes.<T>discard(value, discard);
                }
            } else {
                Throwable failure = unwrap(error, CompletionException.class);
                if (!fail.test(failure) && !shared) {
                    Cancellations.reportUnlessProvoked(failure);
                }
            }
            return null;
        });
    }

    private static void cancel(CompletionStage<?> stage) {
        try {
            stage.toCompletableFuture().cancel(true);
        } catch (UnsupportedOperationException ignored) {
            // A stage need not be cancellable. Its outcome is discarded when it comes.
        }
    }

    static Throwable unwrap(Throwable error, Class<?> wrapper) {
        Throwable cause = error.getCause();
        return cause != null && wrapper.isInstance(error) ? cause : error;
    }
}
