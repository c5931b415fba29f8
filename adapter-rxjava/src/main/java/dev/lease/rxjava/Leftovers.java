package dev.lease.rxjava;

import dev.lease.spi.Cancellations;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;

/** What becomes of a value or an error that its consumer will not get. */
final class Leftovers {
    /** The discard hook of a caller who gave none. */
    static final Consumer<Object> IGNORE = value -> {};

    private Leftovers() {}

    static <T> void discard(T value, Consumer<? super T> discard) {
        try {
            discard.accept(value);
        } catch (Throwable error) {
            RxJavaPlugins.onError(error);
        }
    }

    /** The hook as a binding offers it to those nested in it, whose values it may refuse by failing to cast them. */
    @SuppressWarnings("unchecked")
    static java.util.function.Consumer<Object> forAnyType(Consumer<?> discard) {
        return value -> {
            try {
                ((Consumer<Object>) discard).accept(value);
            } catch (ClassCastException otherType) {
                throw otherType;
            } catch (Throwable error) {
                RxJavaPlugins.onError(error);
            }
        };
    }

    static void reportUnlessProvoked(Throwable error) {
        if (!Cancellations.isProvoked(error)) {
            RxJavaPlugins.onError(error);
        }
    }
}
