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

    /**
     * Offers a stage's outcome to a consumer, which says whether it took it. A value that it refuses goes to {@code late},
     * which is null if the stage is shared and its value is others' too.
     */
    @SuppressWarnings("unchecked") // anyOf forgets the type
    static <T extends @Nullable Object> void follow(
            CompletionStage<? extends T> stage,
            boolean owned,
            @Nullable Consumer<? super T> late,
            Consumer<Runnable> onStop,
            Predicate<T> succeed,
            Predicate<Throwable> fail) {
        CompletionStage<? extends T> source = stage;
        if (owned) {
            onStop.accept(() -> cancel(stage));
        } else if (late == null && stage instanceof CompletableFuture<?> future) {
            // A callback cannot be removed from a future, but anyOf unlinks itself from the one that lost.
            CompletableFuture<Boolean> givenUp = new CompletableFuture<>();
            source = (CompletionStage<? extends T>) CompletableFuture.anyOf(future, givenUp);
            onStop.accept(() -> givenUp.complete(true));
        }
        var unused = source.handle((value, error) -> {
            if (error == null) {
                if (!succeed.test(value) && late != null) {
                    Cancellations.<T>discard(value, late);
                }
            } else {
                Throwable failure = unwrap(error, CompletionException.class);
                if (!fail.test(failure) && late != null) {
                    Cancellations.reportUnlessProvoked(failure);
                }
            }
            return null;
        });
    }

    /** Whether the work is others' too. A caller who will release its value says that it is not. */
    static boolean isShared(CompletionStage<?> stage, boolean owned, Consumer<?> discard) {
        requireNonNull(stage, "stage");
        return requireNonNull(discard, "discard") == LateOutcomes.DROP && !owned;
    }

    /** One of our own futures has failed by the time its work returns too late, so that value needs the hook directly. */
    static void lendHook(CompletionStage<?> stage, Consumer<?> discard) {
        if (stage instanceof BoundFuture<?> bound && !bound.hasHook) {
            LateOutcomes.offer(discard, bound.binding);
        }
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
