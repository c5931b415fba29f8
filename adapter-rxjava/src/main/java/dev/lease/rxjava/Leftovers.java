package dev.lease.rxjava;

import dev.lease.spi.Cancellations;
import io.reactivex.rxjava3.exceptions.CompositeException;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.List;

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

    static void reportUnlessProvoked(Throwable error) {
        List<Throwable> parts =
                error instanceof CompositeException composite ? composite.getExceptions() : List.of(error);
        if (!parts.stream().allMatch(Cancellations::isProvoked)) {
            RxJavaPlugins.onError(error);
        }
    }
}
