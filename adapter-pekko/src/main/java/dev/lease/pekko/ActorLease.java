package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.PostStop;
import org.apache.pekko.actor.typed.PreRestart;
import org.apache.pekko.actor.typed.Signal;
import org.apache.pekko.actor.typed.TypedActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.jspecify.annotations.Nullable;

/** Keeps one incarnation of an actor and its lease in step. */
final class ActorLease<T> extends Wrapper<T> {
    /*
     * The lease ends as early as the incarnation is known to be over, because PostStop is late (it waits for the
     * children) or missing (after a failed setup). An exception from a handler is not yet proof, since a supervisor
     * further out may resume; it is kept for the PreRestart or PostStop that follows.
     *
     * The other way round, the lease's listener has the actor stopped, and each message and signal checks the lease in
     * case it gets here before that stop does. While a supervisor backs off there is no lease, so an incarnation that
     * fails leaves a listener on the parent, which it adds before its own lease ends so that there is no gap.
     *
     * A parent may itself last for one incarnation, as that of a nested defer does. What an actor closes on its own
     * thread while it is being restarted is therefore clean-up, and does not stop it. Everything but the listeners runs
     * in the actor.
     */

    private static final ThreadLocal<@Nullable ActorRef<?>> RESTARTING = new ThreadLocal<>();

    private final Scope scope;
    private final Lease parent;
    private final CancellableLease lease;
    private final ActorRef<T> self;
    private @Nullable Throwable failure;

    private ActorLease(Scope scope, Lease parent, CancellableLease lease, ActorRef<T> self) {
        this.scope = scope;
        this.parent = parent;
        this.lease = lease;
        this.self = self;
    }

    static <T> Behavior<T> around(Budget budget, Function<? super Lease, ? extends Behavior<T>> behavior) {
        requireNonNull(behavior, "behavior");
        return Behaviors.setup(context -> {
            if (CallStack.isDeep()) {
                throw new IllegalStateException("defer is nested too deeply in this actor. It stays through changes of"
                        + " behavior, so put it around the first one only");
            }
            Scope scope = Scope.of(context);
            ActorRef<T> self = context.getSelf();
            scope.started(self);
            CancellableLease lease = scope.untilShutdown(budget.derive());
            if (!lease.isActive()) {
                return scope.isShutdown(lease.ending().orElseThrow()) ? idle(scope, self) : Behaviors.stopped();
            }
            return Behaviors.<T, T>intercept(
                    () -> new ActorLease<>(scope, budget.parent(), lease, self),
                    Behaviors.setup(unused -> requireNonNull(behavior.apply(lease), "behavior returned null")));
        });
    }

    /** Does nothing until the system, which is shutting down, stops the actor. */
    private static <T> Behavior<T> idle(Scope scope, ActorRef<T> self) {
        return Behaviors.receive(
                (context, message) -> {
                    scope.undelivered(message, self);
                    return Behaviors.same();
                },
                (context, signal) -> Behaviors.same());
    }

    @Override
    Behavior<T> start(TypedActorContext<T> context, PreStartTarget<T> target) {
        lease.onEnd(ending -> {
            if (cutsOff(ending)) {
                stopFor(ending);
            }
        });
        try {
            return step(context, () -> target.start(context));
        } catch (Throwable error) {
            retire(Behaviors::same);
            throw error;
        }
    }

    @Override
    Behavior<T> receive(TypedActorContext<T> context, T message, ReceiveTarget<T> target) {
        if (isCutOff()) {
            scope.undelivered(message, self);
            return Behaviors.stopped();
        }
        return step(context, () -> target.apply(context, message));
    }

    @Override
    Behavior<T> signal(TypedActorContext<T> context, Signal signal, SignalTarget<T> target) {
        Supplier<Behavior<T>> handler = () -> step(context, () -> target.apply(context, signal));
        if (signal instanceof PreRestart) {
            return retire(handler);
        }
        if (signal instanceof PostStop) {
            lease.cancel(failure == null ? Reason.CANCELLED : Reason.CLOSED, failure);
        } else if (isCutOff()) {
            return Behaviors.stopped(); // it may be the Terminated of a child that the same ending has stopped
        }
        return handler.get();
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
            failure = unwrapped(error);
            throw error;
        }
    }

    /** Ends an incarnation that has failed, and then runs the actor's own clean-up. */
    private Behavior<T> retire(Supplier<Behavior<T>> cleanUp) {
        ActorRef<?> outer = RESTARTING.get();
        RESTARTING.set(self);
        try {
            if (lease.isActive()) {
                Registration backingOff = parent.onEnd(this::stopFor);
                scope.untilRestarted(self).onEnd(ending -> backingOff.remove());
            }
            lease.cancel(Reason.CLOSED, failure);
            return cleanUp.get();
        } finally {
            RESTARTING.set(outer);
        }
    }

    private void stopFor(Ending ending) {
        if (ending.reason() != Reason.CLOSED || !self.equals(RESTARTING.get())) {
            scope.stopFor(ending, self);
        }
    }

    /** Whether the parent or the deadline ended the lease, and not this class or the system's shutdown. */
    private boolean cutsOff(Ending ending) {
        return (!ending.originatedAt(lease) || ending.reason() == Reason.TIMED_OUT) && !scope.isShutdown(ending);
    }

    private boolean isCutOff() {
        return !lease.isActive() && cutsOff(lease.ending().orElseThrow());
    }
}
