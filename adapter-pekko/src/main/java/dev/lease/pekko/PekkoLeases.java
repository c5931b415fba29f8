package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.jdk.LeaseFutures;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.pattern.StatusReply;

/**
 * Asks, stops and watches typed actors under a lease. These methods may be called on any thread, and none blocks. Their
 * {@code system} is a typed or a classic {@code ActorSystem}.
 *
 * @see LeaseBehaviors
 * @see ClassicLeases
 */
public final class PekkoLeases {

    private PekkoLeases() {}

    /**
     * {@return the actor system's lease, which ends as {@link Reason#SHUTDOWN} before its actors stop} That happens in
     * the phase of coordinated shutdown named by the setting {@code lease.pekko.shutdown-phase}, and on termination at
     * the latest. It is on the system clock. Its end stops no actor: the system does that, in its usual order.
     *
     * @param system the actor system
     */
    public static Lease systemLease(ClassicActorSystemProvider system) {
        return Scope.of(system).lease();
    }

    /**
     * Asks an actor, for as long as a lease lasts. There is no other timeout.
     *
     * <p>The ask has a child lease, which the message can carry so that the actor knows when to give up. The child ends
     * with the parent, as {@link Reason#CLOSED} on the reply, as {@link Reason#CANCELLED} if the future is cancelled,
     * and with the {@linkplain #systemLease system's lease}. Nothing is sent under a lease that has ended. A reply that
     * comes too late goes to dead letters.
     *
     * @param <M> the actor's messages
     * @param <R> the reply
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor or sharded entity to ask
     * @param message makes the message, on this thread, from the child lease and the reference to reply to
     * @return the reply, or a failure with a {@link LeaseEndedException} if the lease ends first
     */
    public static <M, R> CompletableFuture<R> ask(
            Lease parent,
            ClassicActorSystemProvider system,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<R>, ? extends M> message) {
        return Ask.<M, R>plain(Scope.of(system), target, message).start(Budget.of(parent));
    }

    /**
     * Like {@link #ask(Lease, ClassicActorSystemProvider, RecipientRef, BiFunction)},
     * with a hook for a reply that comes too late.
     *
     * <p>An ask that has been given up goes on listening for its reply, for as long as the setting {@code
     * lease.pekko.discard-window} says, by default a minute. A reply after that goes to dead letters.
     *
     * <p>To give it a timeout, make this call the work of {@link LeaseFutures#defer(Lease, Duration, Function, Consumer)
     * LeaseFutures.defer}; in an actor, of {@link LeaseBehaviors#pipeToSelf}. Pass the hook to that call too, since a
     * reply can also be lost between the two.
     *
     * @param <M> the actor's messages
     * @param <R> the reply
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor or sharded entity to ask
     * @param message makes the message, on this thread, from the child lease and the reference to reply to
     * @param discard releases a reply that lost to the lease, on any thread
     * @return the reply, or a failure with a {@link LeaseEndedException} if the lease ends first
     */
    public static <M, R> CompletableFuture<R> ask(
            Lease parent,
            ClassicActorSystemProvider system,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<R>, ? extends M> message,
            Consumer<? super R> discard) {
        return Ask.<M, R>plain(Scope.of(system), target, message)
                .discarding(discard)
                .start(Budget.of(parent));
    }

    /**
     * Like {@link #ask(Lease, ClassicActorSystemProvider, RecipientRef, BiFunction)}, with a timeout of its own.
     *
     * @param <M> the actor's messages
     * @param <R> the reply
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param system the actor system
     * @param target the actor or sharded entity to ask
     * @param message makes the message, on this thread, from the child lease and the reference to reply to
     * @return the reply, or a failure with a {@link LeaseEndedException} if the lease ends first
     */
    public static <M, R> CompletableFuture<R> ask(
            Lease parent,
            Duration timeout,
            ClassicActorSystemProvider system,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<R>, ? extends M> message) {
        return Ask.<M, R>plain(Scope.of(system), target, message).start(Budget.of(parent, timeout));
    }

    /**
     * Like {@link #ask(Lease, ClassicActorSystemProvider, RecipientRef, BiFunction)}, for an actor that answers with a
     * {@link StatusReply}.
     *
     * @param <M> the actor's messages
     * @param <R> the value in a successful reply
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor or sharded entity to ask
     * @param message makes the message, on this thread, from the child lease and the reference to reply to
     * @return the reply's value, or a failure with the reply's error or a {@link LeaseEndedException}
     */
    public static <M, R> CompletableFuture<R> askWithStatus(
            Lease parent,
            ClassicActorSystemProvider system,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<StatusReply<R>>, ? extends M> message) {
        return Ask.<M, R>withStatus(Scope.of(system), target, message).start(Budget.of(parent));
    }

    /**
     * Like {@link #askWithStatus(Lease, ClassicActorSystemProvider, RecipientRef, BiFunction)},
     * with a hook for a reply that comes too late.
     *
     * @param <M> the actor's messages
     * @param <R> the value in a successful reply
     * @param parent the caller's lease
     * @param system the actor system
     * @param target the actor or sharded entity to ask
     * @param message makes the message, on this thread, from the child lease and the reference to reply to
     * @param discard releases a reply that lost to the lease, on any thread
     * @return the reply's value, or a failure with the reply's error or a {@link LeaseEndedException}
     */
    public static <M, R> CompletableFuture<R> askWithStatus(
            Lease parent,
            ClassicActorSystemProvider system,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<StatusReply<R>>, ? extends M> message,
            Consumer<? super R> discard) {
        return Ask.<M, R>withStatus(Scope.of(system), target, message)
                .discarding(discard)
                .start(Budget.of(parent));
    }

    /**
     * Like {@link #askWithStatus(Lease, ClassicActorSystemProvider, RecipientRef, BiFunction)}, with a timeout of its
     * own.
     *
     * @param <M> the actor's messages
     * @param <R> the value in a successful reply
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param system the actor system
     * @param target the actor or sharded entity to ask
     * @param message makes the message, on this thread, from the child lease and the reference to reply to
     * @return the reply's value, or a failure with the reply's error or a {@link LeaseEndedException}
     */
    public static <M, R> CompletableFuture<R> askWithStatus(
            Lease parent,
            Duration timeout,
            ClassicActorSystemProvider system,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<StatusReply<R>>, ? extends M> message) {
        return Ask.<M, R>withStatus(Scope.of(system), target, message).start(Budget.of(parent, timeout));
    }

    /**
     * Stops an actor when a lease ends, ahead of whatever is in its mailbox. It need not be anyone's child in
     * particular. The stop is asynchronous, so the actor may yet handle a few messages.
     *
     * <p>If it is the {@linkplain #systemLease system's shutdown} that ends the lease, the actor is left for the system
     * to stop, so that a parent that watches it does not crash.
     *
     * @param lease how long the actor may live
     * @param system the actor system
     * @param actor the actor to stop
     * @return the means to undo this, which happens by itself if the actor terminates first
     */
    public static Registration bind(Lease lease, ClassicActorSystemProvider system, ActorRef<?> actor) {
        requireNonNull(lease, "lease");
        requireNonNull(actor, "actor");
        Scope scope = Scope.of(system);
        return scope.onEnd(lease, actor, ending -> scope.stopFor(ending, actor));
    }

    /**
     * Sends an actor a message when a lease ends. It waits its turn in the mailbox, so this is the way to let an actor
     * finish its backlog and then stop.
     *
     * @param <M> the actor's messages
     * @param lease the lease to follow
     * @param system the actor system
     * @param actor the actor to tell
     * @param message makes the message, on the thread that ends the lease
     * @return the means to undo this, which happens by itself if the actor terminates first
     */
    public static <M> Registration tellOnEnd(
            Lease lease,
            ClassicActorSystemProvider system,
            ActorRef<M> actor,
            Function<? super Ending, ? extends M> message) {
        requireNonNull(lease, "lease");
        requireNonNull(actor, "actor");
        requireNonNull(message, "message");
        return Scope.of(system).onEnd(lease, actor, ending -> actor.tell(message.apply(ending)));
    }

    /**
     * {@return a child lease that also ends, as {@link Reason#CANCELLED}, when an actor terminates} It outlives
     * restarts, and ends with the {@linkplain #systemLease system's lease}. Closing it ends the watch, not the actor.
     *
     * @param parent the parent lease
     * @param system the actor system
     * @param actor the actor to watch; on another node, only within a cluster
     */
    public static CancellableLease untilTerminated(Lease parent, ClassicActorSystemProvider system, ActorRef<?> actor) {
        requireNonNull(parent, "parent");
        requireNonNull(actor, "actor");
        Scope scope = Scope.of(system);
        return scope.untilTerminated(scope.untilShutdown(parent.withCancel()), actor);
    }
}
