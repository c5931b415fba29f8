package dev.lease.reactor;

import dev.lease.spi.Pipeline.Downstream;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.BaseSubscriber;

/**
 * Looks along a chain of subscribers, towards the final one. Reactor's operators say who their subscriber is, on
 * whichever thread they were subscribed. Those that share their source, such as {@code cache}, name none.
 */
final class Downstreams {
    /** So that a subscription at the bottom of a deep recursion costs no more than any other. */
    private static final int MAX_STEPS = 128;

    private Downstreams() {}

    static @Nullable BoundSubscriber<?> nearestBinding(CoreSubscriber<?> consumer) {
        Object next = consumer;
        for (int step = 0; step < MAX_STEPS && next instanceof Scannable operator; step++) {
            if (next instanceof BoundSubscriber<?> bound) {
                return bound;
            }
            next = subscriberOf(operator);
        }
        return null;
    }

    /** Whether {@code cancelOn} is among the operators upstream, as far as each names a single source. */
    static boolean cancelsLate(@Nullable Subscription upstream) {
        Object next = upstream;
        for (int step = 0; step < MAX_STEPS && next instanceof Scannable operator; step++) {
            if (next.getClass().getName().startsWith("reactor.core.publisher.FluxCancelOn")) {
                return true;
            }
            next = operator.scanUnsafe(Scannable.Attr.PARENT);
        }
        return false;
    }

    /** Schedulers' threads are daemons, which is the only sign of a hop in another library's part of the chain. */
    static Downstream classify(CoreSubscriber<?> consumer, boolean subscribedOnDaemon) {
        Object next = consumer;
        for (int step = 0; step < MAX_STEPS && next instanceof Scannable operator; step++) {
            if (Boolean.TRUE.equals(operator.scanUnsafe(Scannable.Attr.CANCELLED))
                    || (next instanceof BoundSubscriber<?> outer && !outer.binding.isOpen())) {
                return Downstream.CANCELLING;
            }
            next = subscriberOf(operator);
        }
        if (next == null
                || next instanceof BaseSubscriber
                || next instanceof Future
                || next instanceof AwaitSubscriber) {
            return Downstream.FINAL;
        }
        return subscribedOnDaemon && !(next instanceof CoreSubscriber)
                ? Downstream.OPERATORS_AFTER_HOP
                : Downstream.OPERATORS;
    }

    /** The clean-up that {@code usingWhen} starts on a cancel names a subscriber, but sends it nothing. */
    private static @Nullable Object subscriberOf(Scannable operator) {
        return operator.getClass().getName().equals("reactor.core.publisher.FluxUsingWhen$CancelInner")
                ? null
                : operator.scanUnsafe(Scannable.Attr.ACTUAL);
    }
}
