package dev.lease.pekko;

import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.BehaviorInterceptor;
import org.apache.pekko.actor.typed.Signal;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.actor.typed.javadsl.StashBuffer;
import org.jspecify.annotations.Nullable;
import scala.Product;

/** An interceptor of all messages that stays in place when an unstashed message fails. */
abstract class Wrapper<T> extends BehaviorInterceptor<T, T> {
    /*
     * A failure during unstashing is thrown together with the behavior that was unstashed into. A supervisor signals or
     * resumes that behavior, and forgets every interceptor between itself and the stash. So we have the failure thrown
     * once more, by a stash of our own, from that behavior with this interceptor around it. `replayed` is set for just
     * that long. Everything runs in the actor.
     */

    private boolean started;
    private @Nullable Throwable replayed;

    @SuppressWarnings("unchecked") // every message is to be intercepted, whatever its class
    Wrapper() {
        super((Class<T>) Object.class);
    }

    /** Called once, to start the behavior inside. */
    abstract Behavior<T> start(TypedActorContext<T> context, PreStartTarget<T> target);

    abstract Behavior<T> receive(TypedActorContext<T> context, T message, ReceiveTarget<T> target);

    abstract Behavior<T> signal(TypedActorContext<T> context, Signal signal, SignalTarget<T> target);

    /** Asked, from the outside in, about each interceptor of the behavior that this one is about to be put around. */
    boolean givesWayTo(BehaviorInterceptor<?, ?> inner) {
        return false;
    }

    @Override
    public final Behavior<T> aroundStart(TypedActorContext<T> context, PreStartTarget<T> target) {
        if (started) {
            return target.start(context);
        }
        started = true;
        return start(context, target);
    }

    @Override
    public final Behavior<T> aroundReceive(TypedActorContext<T> context, T message, ReceiveTarget<T> target) {
        if (replayed != null) {
            throw Wrapper.<RuntimeException>unchecked(replayed);
        }
        return staying(context, () -> receive(context, message, target));
    }

    @Override
    public final Behavior<T> aroundSignal(TypedActorContext<T> context, Signal signal, SignalTarget<T> target) {
        return staying(context, () -> signal(context, signal, target));
    }

    @Override
    public final boolean isSame(BehaviorInterceptor<Object, Object> other) {
        return replayed == null && ((Object) other == this || givesWayTo(other));
    }

    /** Returns the failure that the user's code threw. */
    static Throwable unwrapped(Throwable error) {
        Throwable failure = error;
        while (unstashedInto(failure) != null && failure.getCause() != null) {
            failure = failure.getCause();
        }
        return failure;
    }

    private Behavior<T> staying(TypedActorContext<T> context, Supplier<Behavior<T>> handler) {
        try {
            return handler.get();
        } catch (RuntimeException error) {
            Behavior<T> unstashedInto = unstashedInto(error);
            if (unstashedInto != null && error.getCause() != null) {
                replay(context, error.getCause(), unstashedInto);
            }
            throw error;
        }
    }

    @SuppressWarnings("unchecked") // the message gets no further than aroundReceive
    private void replay(TypedActorContext<T> context, Throwable failure, Behavior<T> unstashedInto) {
        Function<StashBuffer<T>, Behavior<T>> failing =
                stash -> stash.stash((T) "replay").unstashAll(Behaviors.<T, T>intercept(() -> this, unstashedInto));
        replayed = failure;
        try {
            Behavior.start(Behaviors.withStash(1, failing), context);
        } finally {
            replayed = null;
        }
    }

    /** The exception's class is not public API, but as a Scala case class it shows its two fields. */
    @SuppressWarnings("unchecked") // it comes from the behavior inside this one
    private static <T> @Nullable Behavior<T> unstashedInto(Throwable error) {
        return error instanceof Product fields
                        && fields.productPrefix().equals("UnstashException")
                        && fields.productArity() == 2
                        && fields.productElement(1) instanceof Behavior<?> behavior
                ? (Behavior<T>) behavior
                : null;
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // a handler may throw anything
    private static <E extends Throwable> E unchecked(Throwable failure) throws E {
        throw (E) failure;
    }
}
