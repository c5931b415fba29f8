package dev.lease.jdk;

import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a value goes when it has lost the race with the lease or the consumer. */
final class LateOutcomes {
    /** The discard hook of a caller who gave none. */
    static final Consumer<@Nullable Object> DROP = value -> {};

    private LateOutcomes() {}

    /** A binding without a hook leaves the value to the nearest one that has. */
    static <T extends @Nullable Object> void discard(T value, Consumer<? super T> discard, Binding binding) {
        if (discard != DROP) {
            Cancellations.<T>discard(value, discard);
        } else if (value != null) {
            binding.passOnLateValue(value);
        }
    }

    /** Offers a binding's hook, if it has one, to the bindings nested in it. */
    @SuppressWarnings("unchecked") // the hook refuses a value of another type by failing to cast it
    static void offer(Consumer<?> discard, Binding binding) {
        if (discard != DROP) {
            binding.onLateValue((Consumer<Object>) discard);
        }
    }
}
