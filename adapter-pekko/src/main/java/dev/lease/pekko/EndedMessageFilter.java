package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.BehaviorInterceptor;
import org.apache.pekko.actor.typed.Signal;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.jspecify.annotations.Nullable;

/** Keeps from a behavior the messages whose lease has ended. */
final class EndedMessageFilter<T, M> extends Wrapper<T> {
    /*
     * A behavior that wraps its every next state must not pile up filters, so a filter gives way to one that a later
     * state makes at the same place in the code. It never gives way to a filter that it was started around, nor to one
     * that has already replaced another. Nor does it reach past an interceptor that it was started around: that may be
     * a supervisor, which forgets later states.
     */

    private enum Phase {
        STARTING,
        REPLACEABLE,
        SCREENED
    }

    private final EndedMessages<M> messages;
    private final @Nullable BiConsumer<? super M, ? super Ending> discard;
    private final List<BehaviorInterceptor<?, ?>> startedAround = new ArrayList<>();
    private Phase phase = Phase.STARTING;
    private boolean hasReplaced;

    private EndedMessageFilter(EndedMessages<M> messages, @Nullable BiConsumer<? super M, ? super Ending> discard) {
        this.messages = messages;
        this.discard = discard;
    }

    static <T, M> Behavior<T> around(
            Class<M> type,
            Function<? super M, ? extends Lease> leaseOf,
            Behavior<T> behavior,
            @Nullable BiConsumer<? super M, ? super Ending> discard) {
        EndedMessages<M> messages = new EndedMessages<>(type, leaseOf);
        requireNonNull(behavior, "behavior");
        return Behaviors.<T, T>intercept(() -> new EndedMessageFilter<T, M>(messages, discard), behavior);
    }

    @Override
    Behavior<T> start(TypedActorContext<T> context, PreStartTarget<T> target) {
        return target.start(context);
    }

    @Override
    Behavior<T> receive(TypedActorContext<T> context, T message, ReceiveTarget<T> target) {
        phase = Phase.REPLACEABLE;
        return messages.<Behavior<T>>route(
                message,
                (stale, ending) -> drop(context.asJava(), stale, ending),
                () -> target.apply(context, message));
    }

    @Override
    Behavior<T> signal(TypedActorContext<T> context, Signal signal, SignalTarget<T> target) {
        phase = Phase.REPLACEABLE;
        return target.apply(context, signal);
    }

    @Override
    boolean givesWayTo(BehaviorInterceptor<?, ?> inner) {
        if (phase == Phase.STARTING) {
            startedAround.add(inner);
        } else if (startedAround.stream().anyMatch(known -> known == inner)) {
            phase = Phase.SCREENED;
        } else if (phase == Phase.REPLACEABLE
                && inner instanceof EndedMessageFilter<?, ?> later
                && !later.hasReplaced
                && later.messages.isFromPlaceOf(messages)) {
            later.hasReplaced = true;
            return true;
        }
        return false;
    }

    private Behavior<T> drop(ActorContext<T> context, M message, Ending ending) {
        if (discard != null) {
            discard.accept(message, ending);
        } else {
            Scope.of(context).dropped(message, ending, context.getSelf());
        }
        return Behaviors.same();
    }
}
