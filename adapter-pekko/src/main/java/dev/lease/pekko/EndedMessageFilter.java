package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.pekko.actor.Dropped;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.BehaviorInterceptor;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.jspecify.annotations.Nullable;

/** Keeps from a behavior the messages whose lease has ended. */
final class EndedMessageFilter<T, M> extends BehaviorInterceptor<T, T> {
    private final Class<M> type;
    private final Function<? super M, ? extends Lease> leaseOf;
    private final @Nullable BiConsumer<? super M, ? super Ending> discard;

    @SuppressWarnings("unchecked") // M need not be a subtype of T, so the class is checked in aroundReceive
    private EndedMessageFilter(
            Class<M> type,
            Function<? super M, ? extends Lease> leaseOf,
            @Nullable BiConsumer<? super M, ? super Ending> discard) {
        super((Class<T>) Object.class);
        this.type = type;
        this.leaseOf = leaseOf;
        this.discard = discard;
    }

    static <T, M> Behavior<T> around(
            Class<M> type,
            Function<? super M, ? extends Lease> leaseOf,
            Behavior<T> behavior,
            @Nullable BiConsumer<? super M, ? super Ending> discard) {
        requireNonNull(type, "type");
        requireNonNull(leaseOf, "leaseOf");
        requireNonNull(behavior, "behavior");
        return Behaviors.<T, T>intercept(() -> new EndedMessageFilter<>(type, leaseOf, discard), behavior);
    }

    @Override
    public Behavior<T> aroundReceive(TypedActorContext<T> context, T message, ReceiveTarget<T> target) {
        if (type.isInstance(message)) {
            M leased = type.cast(message);
            Optional<Ending> ending = requireNonNull(leaseOf.apply(leased), "leaseOf returned null")
                    .ending();
            if (ending.isPresent()) {
                drop(context.asJava(), leased, ending.get());
                return Behaviors.same();
            }
        }
        return target.apply(context, message);
    }

    /** A behavior that wraps its every next state from one place in the code keeps one filter, not one for each. */
    @Override
    public boolean isSame(BehaviorInterceptor<Object, Object> other) {
        return other instanceof EndedMessageFilter<?, ?> filter
                && filter.type == type
                && filter.leaseOf.getClass() == leaseOf.getClass();
    }

    private void drop(ActorContext<T> context, M message, Ending ending) {
        if (discard != null) {
            discard.accept(message, ending);
        } else {
            Adapter.toClassic(context.getSystem())
                    .getEventStream()
                    .publish(Dropped.apply(message, ending.toString(), Adapter.toClassic(context.getSelf())));
        }
    }
}
