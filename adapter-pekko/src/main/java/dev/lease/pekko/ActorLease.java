package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.DeadLetter;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.BehaviorInterceptor;
import org.apache.pekko.actor.typed.PostStop;
import org.apache.pekko.actor.typed.PreRestart;
import org.apache.pekko.actor.typed.Signal;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.jspecify.annotations.Nullable;

/** Keeps one incarnation of an actor and its lease in step. */
final class ActorLease<T> extends BehaviorInterceptor<T, T> {
    /*
     * The lease ends as early as the incarnation is known to be over, because PostStop is late (it waits for the
     * children) or missing (after a failed setup). An exception from a handler is not yet proof, since a supervisor
     * further out may resume; it is kept for the PreRestart or PostStop that follows.
     *
     * The other way round, the lease's listener has the actor stopped, and each message checks the lease in case it
     * gets here before that stop does. Everything but the listener runs in the actor.
     */

    private final SystemScope scope;
    private final CancellableLease lease;
    private final ActorRef self;
    private @Nullable Throwable failure;

    @SuppressWarnings("unchecked") // every message is to be intercepted, whatever its class
    private ActorLease(SystemScope scope, CancellableLease lease, ActorContext<T> context) {
        super((Class<T>) Object.class);
        this.scope = scope;
        this.lease = lease;
        this.self = Adapter.toClassic(context.getSelf());
    }

    static <T> Behavior<T> around(Budget budget, Function<? super Lease, ? extends Behavior<T>> behavior) {
        requireNonNull(behavior, "behavior");
        return Behaviors.setup(context -> {
            SystemScope scope = SystemScope.of(context.getSystem());
            CancellableLease lease = scope.untilShutdown(budget.derive());
            if (!lease.isActive()) {
                return Behaviors.stopped();
            }
            return Behaviors.<T, T>intercept(
                    () -> new ActorLease<>(scope, lease, context),
                    Behaviors.setup(unused -> requireNonNull(behavior.apply(lease), "behavior returned null")));
        });
    }

    @Override
    public Behavior<T> aroundStart(TypedActorContext<T> context, PreStartTarget<T> target) {
        lease.onEnd(ending -> {
            if (Endings.cutsOff(ending, lease)) {
                scope.stop(self);
            }
        });
        try {
            return step(context, () -> target.start(context));
        } catch (Throwable error) {
            lease.cancel(Reason.CLOSED, error);
            throw error;
        }
    }

    @Override
    public Behavior<T> aroundReceive(TypedActorContext<T> context, T message, ReceiveTarget<T> target) {
        if (Endings.isCutOff(lease)) {
            scope.deadLetter(new DeadLetter(message, scope.system().deadLetters(), self));
            return Behaviors.stopped();
        }
        return step(context, () -> target.apply(context, message));
    }

    @Override
    public Behavior<T> aroundSignal(TypedActorContext<T> context, Signal signal, SignalTarget<T> target) {
        if (signal instanceof PostStop || signal instanceof PreRestart) {
            lease.cancel(failure == null ? Reason.CANCELLED : Reason.CLOSED, failure);
        }
        return step(context, () -> target.apply(context, signal));
    }

    private Behavior<T> step(TypedActorContext<T> context, Supplier<Behavior<T>> handler) {
        failure = null;
        try {
            Behavior<T> next = Behavior.start(handler.get(), context);
            if (!Behavior.isAlive(next)) {
                lease.close();
            }
            return next;
        } catch (Throwable error) {
            failure = error;
            if (bypassesInterceptors(error)) {
                lease.cancel(Reason.CLOSED, error.getCause());
            }
            throw error;
        }
    }

    /** A supervisor takes a failure during unstashing straight to the unstashed behavior: no signal will come here. */
    private static boolean bypassesInterceptors(Throwable error) {
        return error.getClass().getName().equals("org.apache.pekko.actor.typed.internal.UnstashException");
    }
}
