package dev.lease.pekko;

import dev.lease.LeaseErrors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Calls users' code that has no caller to throw to. */
final class Hooks {

    private Hooks() {}

    static <T extends @Nullable Object> void discard(T value, Consumer<? super T> discard) {
        if (value != null) {
            runReporting(() -> discard.accept(value));
        }
    }

    static void runReporting(Runnable action) {
        try {
            action.run();
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }
}
