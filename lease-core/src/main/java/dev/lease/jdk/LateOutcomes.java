package dev.lease.jdk;

import dev.lease.LeaseErrors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a value goes when it has lost the race with the lease or the consumer. */
final class LateOutcomes {
    /** The discard hook of a caller who gave none. */
    static final Consumer<@Nullable Object> DROP = value -> {};

    private LateOutcomes() {}

    static <T extends @Nullable Object> void discard(T value, Consumer<? super T> discard) {
        if (value != null) {
            try {
                discard.accept(value);
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        }
    }
}
