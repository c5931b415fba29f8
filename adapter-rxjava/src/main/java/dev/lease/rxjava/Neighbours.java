package dev.lease.rxjava;

import dev.lease.spi.Pipeline.Downstream;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.observers.BaseTestConsumer;
import io.reactivex.rxjava3.observers.LambdaConsumerIntrospection;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * What can be told of the operators next to a run. RxJava offers no way to look along a chain, so this goes by the two
 * objects that a run is handed. A wrong answer only changes how long the lease's error waits for a cancel.
 */
final class Neighbours {
    /** Final consumers, and then observers that are sources themselves, as a cache and a subject are. */
    private static final List<Class<?>> ENDS = List.of(
            Awaiter.class,
            LambdaConsumerIntrospection.class,
            BaseTestConsumer.class,
            CountDownLatch.class,
            Future.class,
            Flowable.class,
            Observable.class,
            Single.class,
            Maybe.class,
            Completable.class);

    private Neighbours() {}

    static Downstream downstreamOf(Object consumer, boolean afterHop) {
        for (Class<?> end : ENDS) {
            if (end.isInstance(consumer)) {
                return Downstream.FINAL;
            }
        }
        if (cancelsLate(consumer) && isCancelled(consumer)) {
            return Downstream.CANCELLING;
        }
        return afterHop ? Downstream.OPERATORS_AFTER_HOP : Downstream.OPERATORS;
    }

    /** Whether this belongs to {@code unsubscribeOn}, which for a {@code Completable} is named after disposing. */
    static boolean cancelsLate(Object operator) {
        String name = operator.getClass().getName();
        return name.startsWith("io.reactivex.rxjava3.")
                && (name.contains("UnsubscribeOn") || name.contains("DisposeOn"));
    }

    /** Whether this belongs to {@code share}, {@code publish} or {@code replay}. */
    static boolean sharesItsSource(Object operator) {
        String name = operator.getClass().getName();
        return name.startsWith("io.reactivex.rxjava3.") && (name.contains("Publish$") || name.contains("Replay$"));
    }

    private static boolean isCancelled(Object operator) {
        return operator instanceof Disposable handle
                ? handle.isDisposed()
                : operator instanceof AtomicBoolean cancelled && cancelled.get();
    }
}
