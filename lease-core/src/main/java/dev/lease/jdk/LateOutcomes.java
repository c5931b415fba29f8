package dev.lease.jdk;

import dev.lease.LeaseErrors;
import dev.lease.spi.Binding;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a value goes when it has lost the race with the lease or the consumer. */
final class LateOutcomes {
    /** The discard hook of a caller who gave none. */
    static final Consumer<@Nullable Object> DROP = value -> {};

    private LateOutcomes() {}

    /** Null may stand for something that was acquired, but a hook such as {@code Socket::close} need not expect it. */
    static <T extends @Nullable Object> void discard(T value, Consumer<? super T> discard) {
        try {
            discard.accept(value);
        } catch (Throwable error) {
            if (value != null || !(error instanceof NullPointerException)) {
                LeaseErrors.report(error);
            }
        }
    }

    /** The same, but a binding without a hook leaves the value to the nearest one that has. */
    static <T extends @Nullable Object> void discard(T value, Consumer<? super T> discard, Binding binding) {
        if (discard != DROP) {
            LateOutcomes.<T>discard(value, discard);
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
