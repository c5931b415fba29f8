package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Registration;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ActorRefFactory;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.typed.javadsl.Adapter;

/** {@link PekkoLeases} for classic actors. Each method keeps the contract of its namesake there. */
public final class ClassicLeases {

    private ClassicLeases() {}

    /**
     * Asks an actor, for as long as a lease lasts. The actor replies to the message's sender.
     *
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor to ask
     * @param message makes the message, on this thread, from the ask's child lease
     * @return the reply, or a failure with the cause in a {@code Status.Failure} or a {@link LeaseEndedException}
     */
    public static CompletableFuture<Object> ask(
            Lease parent, ClassicActorSystemProvider system, ActorRef target, Function<? super Lease, ?> message) {
        return Ask.classic(SystemScope.of(system), target, message, Ask.Protocol.PLAIN)
                .start(Budget.of(parent));
    }

    /**
     * Like {@link #ask(Lease, ClassicActorSystemProvider, ActorRef, Function)},
     * with a hook for a reply that comes too late.
     *
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor to ask
     * @param message makes the message, on this thread, from the ask's child lease
     * @param discard releases a reply that lost to the lease, on any thread
     * @return the reply, or a failure with the cause in a {@code Status.Failure} or a {@link LeaseEndedException}
     */
    public static CompletableFuture<Object> ask(
            Lease parent,
            ClassicActorSystemProvider system,
            ActorRef target,
            Function<? super Lease, ?> message,
            Consumer<Object> discard) {
        return Ask.classic(SystemScope.of(system), target, message, Ask.Protocol.PLAIN)
                .discarding(discard)
                .start(Budget.of(parent));
    }

    /**
     * Like {@link #ask(Lease, ClassicActorSystemProvider, ActorRef, Function)}, with a timeout of its own.
     *
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param system the actor system
     * @param target the actor to ask
     * @param message makes the message, on this thread, from the ask's child lease
     * @return the reply, or a failure with the cause in a {@code Status.Failure} or a {@link LeaseEndedException}
     */
    public static CompletableFuture<Object> ask(
            Lease parent,
            Duration timeout,
            ClassicActorSystemProvider system,
            ActorRef target,
            Function<? super Lease, ?> message) {
        return Ask.classic(SystemScope.of(system), target, message, Ask.Protocol.PLAIN)
                .start(Budget.of(parent, timeout));
    }

    /**
     * Like {@link #ask(Lease, ClassicActorSystemProvider, ActorRef, Function)}, for an actor that answers with a {@code
     * StatusReply}.
     *
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor to ask
     * @param message makes the message, on this thread, from the ask's child lease
     * @return the reply's value, or a failure with the reply's error or a {@link LeaseEndedException}
     */
    public static CompletableFuture<Object> askWithStatus(
            Lease parent, ClassicActorSystemProvider system, ActorRef target, Function<? super Lease, ?> message) {
        return Ask.classic(SystemScope.of(system), target, message, Ask.Protocol.STATUS)
                .start(Budget.of(parent));
    }

    /**
     * Like {@link #askWithStatus(Lease, ClassicActorSystemProvider, ActorRef, Function)},
     * with a hook for a reply that comes too late.
     *
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor to ask
     * @param message makes the message, on this thread, from the ask's child lease
     * @param discard releases a reply that lost to the lease, on any thread
     * @return the reply's value, or a failure with the reply's error or a {@link LeaseEndedException}
     */
    public static CompletableFuture<Object> askWithStatus(
            Lease parent,
            ClassicActorSystemProvider system,
            ActorRef target,
            Function<? super Lease, ?> message,
            Consumer<Object> discard) {
        return Ask.classic(SystemScope.of(system), target, message, Ask.Protocol.STATUS)
                .discarding(discard)
                .start(Budget.of(parent));
    }

    /**
     * Like {@link #askWithStatus(Lease, ClassicActorSystemProvider, ActorRef, Function)}, with a timeout of its own.
     *
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param system the actor system
     * @param target the actor to ask
     * @param message makes the message, on this thread, from the ask's child lease
     * @return the reply's value, or a failure with the reply's error or a {@link LeaseEndedException}
     */
    public static CompletableFuture<Object> askWithStatus(
            Lease parent,
            Duration timeout,
            ClassicActorSystemProvider system,
            ActorRef target,
            Function<? super Lease, ?> message) {
        return Ask.classic(SystemScope.of(system), target, message, Ask.Protocol.STATUS)
                .start(Budget.of(parent, timeout));
    }

    /**
     * Stops an actor when a lease ends, ahead of whatever is in its mailbox.
     *
     * @param lease how long the actor may live
     * @param system the actor system
     * @param actor the actor to stop
     * @return the means to undo this, which happens by itself if the actor terminates first
     */
    public static Registration bind(Lease lease, ClassicActorSystemProvider system, ActorRef actor) {
        return PekkoLeases.bind(lease, system, typed(actor));
    }

    /**
     * Sends an actor a message, with no sender, when a lease ends. It waits its turn in the mailbox, even if it is a
     * {@code PoisonPill}.
     *
     * @param lease the lease to follow
     * @param system the actor system
     * @param actor the actor to tell
     * @param message makes the message, on the thread that ends the lease
     * @return the means to undo this, which happens by itself if the actor terminates first
     */
    public static Registration tellOnEnd(
            Lease lease, ClassicActorSystemProvider system, ActorRef actor, Function<? super Ending, ?> message) {
        return PekkoLeases.<Object>tellOnEnd(lease, system, typed(actor), message);
    }

    /**
     * {@return a child lease that also ends, as {@link Reason#CANCELLED}, when an actor terminates} It outlives
     * restarts, although they call {@code postStop}.
     *
     * @param parent the parent lease
     * @param system the actor system
     * @param actor the actor to watch; on another node, only within a cluster
     */
    public static CancellableLease untilTerminated(Lease parent, ClassicActorSystemProvider system, ActorRef actor) {
        return PekkoLeases.untilTerminated(parent, system, typed(actor));
    }

    /**
     * Creates an actor that lives as long as a lease. It gets a child lease, the same one across restarts, which ends
     * as {@link #untilTerminated} does.
     *
     * @param parent how long the actor may live
     * @param system the actor system
     * @param factory the actor's parent: a classic actor system, or the context of the calling actor
     * @param props describes the actor, given its lease; not called if the lease has ended
     * @param name the actor's name
     * @return the actor, or dead letters if the lease has ended
     */
    public static ActorRef actorOf(
            Lease parent,
            ClassicActorSystemProvider system,
            ActorRefFactory factory,
            Function<? super Lease, Props> props,
            String name) {
        requireNonNull(parent, "parent");
        requireNonNull(factory, "factory");
        requireNonNull(props, "props");
        requireNonNull(name, "name");
        SystemScope scope = SystemScope.of(system);
        CancellableLease child = scope.untilShutdown(parent.withCancel());
        if (!child.isActive()) {
            return scope.system().deadLetters();
        }
        try {
            ActorRef actor = factory.actorOf(requireNonNull(props.apply(child), "props returned null"), name);
            scope.untilTerminated(child, typed(actor));
            bind(parent, system, actor);
            return actor;
        } catch (RuntimeException | Error error) {
            child.cancel(Reason.CLOSED, error);
            throw error;
        }
    }

    private static org.apache.pekko.actor.typed.ActorRef<Object> typed(ActorRef actor) {
        return Adapter.toTyped(requireNonNull(actor, "actor"));
    }
}
