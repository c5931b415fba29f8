package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Registration;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.StashBuffer;
import org.apache.pekko.pattern.StatusReply;
import org.jspecify.annotations.Nullable;

/**
 * Leases inside typed actors: a lease for the actor itself, for the messages in its mailbox, and for the work that it
 * starts. A method that takes an {@link ActorContext} must be called by that actor.
 *
 * <p>All of them run in {@code BehaviorTestKit} too. Outcomes and ticks arrive in its {@code selfInbox()}, and an actor
 * whose parent lease has ended stops at its next message.
 */
public final class LeaseBehaviors {

    private LeaseBehaviors() {}

    /**
     * Gives an actor a lease of its own, and stops the actor when the parent ends.
     *
     * <p>The lease ends as {@link Reason#CLOSED} if the actor stops itself or fails, also in its setup, with the failure
     * as the cause. It ends as {@link Reason#CANCELLED} if the actor is stopped from outside, and with the {@linkplain
     * PekkoLeases#systemLease system's lease}. Once the parent has ended the actor handles no further message, and if
     * it has ended already the behavior is never made. The exception is the system's shutdown, which ends the lease
     * and leaves the actor for the system to stop, so that a parent that watches it does not crash.
     *
     * <p>Inside {@code Behaviors.supervise} each incarnation gets a new lease, which a restart ends, and the
     * parent's end also stops an actor that is backing off. Around it, one lease spans all restarts. Wrap the initial
     * behavior only: the lease stays through changes of behavior. An actor that wraps every state fails, after a hundred
     * or more, with an {@link IllegalStateException}.
     *
     * @param <T> the actor's messages
     * @param parent how long the actor may live; {@link Lease#background()} for no limit
     * @param behavior makes the behavior, in the actor, from its lease
     * @return the behavior to spawn, as often as needed
     */
    public static <T> Behavior<T> defer(Lease parent, Function<? super Lease, ? extends Behavior<T>> behavior) {
        return ActorLease.around(Budget.of(parent), behavior);
    }

    /**
     * Like {@link #defer(Lease, Function)}, and also stops the actor after a timeout.
     *
     * @param <T> the actor's messages
     * @param parent how long the actor may live
     * @param timeout counted from each start of the behavior; never outlasts the parent's deadline
     * @param behavior makes the behavior, in the actor, from its lease
     * @return the behavior to spawn, as often as needed
     */
    public static <T> Behavior<T> defer(
            Lease parent, Duration timeout, Function<? super Lease, ? extends Behavior<T>> behavior) {
        return ActorLease.around(Budget.of(parent, timeout), behavior);
    }

    /**
     * Spawns a child actor that lives as long as a lease. It is {@code context.spawn} of {@link #defer(Lease,
     * Function)}, which also suits any other way to spawn.
     *
     * @param <T> the child's messages
     * @param lease how long the child may live
     * @param context the calling actor's context
     * @param behavior the child's behavior, which is not started if the lease has ended
     * @param name the child's name
     * @return the child
     */
    public static <T> ActorRef<T> spawn(Lease lease, ActorContext<?> context, Behavior<T> behavior, String name) {
        requireNonNull(lease, "lease");
        requireNonNull(behavior, "behavior");
        requireNonNull(name, "name");
        return requireNonNull(context, "context").spawn(defer(lease, own -> behavior), name);
    }

    /**
     * Like {@code stash.unstashAll(behavior)}, but stops the actor as soon as a lease ends. A stash hands its messages
     * straight to the behavior, so {@link #defer} cannot check between them. Those that are left go to dead letters.
     *
     * @param <T> the actor's messages
     * @param lease the actor's own lease, from {@link #defer}
     * @param stash the calling actor's stash
     * @param behavior handles the messages; wrap it in {@link #dropEnded} to check their own leases too
     * @return the next behavior, which the caller must return
     */
    public static <T> Behavior<T> unstashAll(Lease lease, StashBuffer<T> stash, Behavior<T> behavior) {
        return Unstashing.whileActive(
                requireNonNull(lease, "lease"), requireNonNull(stash, "stash"), requireNonNull(behavior, "behavior"));
    }

    /**
     * Drops messages whose lease ended while they were in the mailbox, and publishes each as {@code Dropped} on the event
     * stream.
     *
     * <p>A message is checked as it passes, so the filter belongs after every place where one can wait: inside a
     * supervisor that backs off, and around the behavior that a stash is emptied into. A persistent actor needs {@link
     * EventSourcedLeases} or {@link DurableStateLeases}.
     *
     * <p>Filters that are nested all apply. One that a later state makes, at the same place in the code, takes the
     * place of the earlier one, so a behavior may wrap its every next state.
     *
     * @param <T> the actor's messages
     * @param <M> the messages that carry a lease
     * @param type the class or interface of those messages; all others pass
     * @param leaseOf reads a message's lease
     * @param behavior handles the rest
     * @return the filtered behavior
     */
    public static <T, M> Behavior<T> dropEnded(
            Class<M> type, Function<? super M, ? extends Lease> leaseOf, Behavior<T> behavior) {
        return EndedMessageFilter.around(type, leaseOf, behavior, null);
    }

    /**
     * Like {@link #dropEnded(Class, Function, Behavior)}, but hands the dropped messages to a hook.
     *
     * @param <T> the actor's messages
     * @param <M> the messages that carry a lease
     * @param type the class or interface of those messages; all others pass
     * @param leaseOf reads a message's lease
     * @param behavior handles the rest
     * @param discard counts or answers a dropped message; it runs in the actor, and what it throws is supervised
     * @return the filtered behavior
     */
    public static <T, M> Behavior<T> dropEnded(
            Class<M> type,
            Function<? super M, ? extends Lease> leaseOf,
            Behavior<T> behavior,
            BiConsumer<? super M, ? super Ending> discard) {
        return EndedMessageFilter.around(type, leaseOf, behavior, requireNonNull(discard, "discard"));
    }

    /**
     * Starts work under a child lease, and sends its outcome to this actor as exactly one message.
     *
     * <p>If the parent or the {@linkplain PekkoLeases#systemLease system's lease} ends first, the stage is cancelled and
     * the error is a {@link LeaseEndedException}. A value that comes too late goes to dead letters. The actor's
     * termination cancels the work, but a restart does not, unless the parent is the lease from {@link #defer}.
     *
     * @param <T> the actor's messages
     * @param <V> the work's value
     * @param parent the caller's lease
     * @param context the calling actor's context
     * @param work starts the work, on this thread, unless the lease has ended
     * @param outcome makes the message, in the actor, from the value or else the error
     */
    public static <T, V extends @Nullable Object> void pipeToSelf(
            Lease parent,
            ActorContext<T> context,
            Function<? super Lease, ? extends CompletionStage<? extends V>> work,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome) {
        Pipe.of(Budget.of(parent), context).<V>start(work, outcome);
    }

    /**
     * Like {@link #pipeToSelf(Lease, ActorContext, Function, BiFunction)}, with a hook for a value that comes too late.
     *
     * @param <T> the actor's messages
     * @param <V> the work's value
     * @param parent the caller's lease
     * @param context the calling actor's context
     * @param work starts the work, on this thread, unless the lease has ended
     * @param outcome makes the message, in the actor, from the value or else the error
     * @param discard releases a value that lost to the lease or to the actor's termination, on any thread
     */
    public static <T, V extends @Nullable Object> void pipeToSelf(
            Lease parent,
            ActorContext<T> context,
            Function<? super Lease, ? extends CompletionStage<? extends V>> work,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome,
            Consumer<? super V> discard) {
        Pipe.of(Budget.of(parent), context).<V>start(work, outcome, discard);
    }

    /**
     * Like {@link #pipeToSelf(Lease, ActorContext, Function, BiFunction)}, with a timeout of its own.
     *
     * @param <T> the actor's messages
     * @param <V> the work's value
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param context the calling actor's context
     * @param work starts the work, on this thread, unless the lease has ended
     * @param outcome makes the message, in the actor, from the value or else the error
     */
    public static <T, V extends @Nullable Object> void pipeToSelf(
            Lease parent,
            Duration timeout,
            ActorContext<T> context,
            Function<? super Lease, ? extends CompletionStage<? extends V>> work,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome) {
        Pipe.of(Budget.of(parent, timeout), context).<V>start(work, outcome);
    }

    /**
     * Like {@link #pipeToSelf(Lease, ActorContext, Function, BiFunction)}, with a timeout of its own and a hook for a
     * value that comes too late.
     *
     * @param <T> the actor's messages
     * @param <V> the work's value
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param context the calling actor's context
     * @param work starts the work, on this thread, unless the lease has ended
     * @param outcome makes the message, in the actor, from the value or else the error
     * @param discard releases a value that lost to the lease or to the actor's termination, on any thread
     */
    public static <T, V extends @Nullable Object> void pipeToSelf(
            Lease parent,
            Duration timeout,
            ActorContext<T> context,
            Function<? super Lease, ? extends CompletionStage<? extends V>> work,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome,
            Consumer<? super V> discard) {
        Pipe.of(Budget.of(parent, timeout), context).<V>start(work, outcome, discard);
    }

    /**
     * Asks another actor as {@link PekkoLeases#ask} does, and delivers the outcome as {@link #pipeToSelf} does. To
     * release a reply that comes too late, combine those two yourself, and pass each the discard hook.
     *
     * @param <T> the actor's messages
     * @param <M> the other actor's messages
     * @param <R> the reply
     * @param parent the caller's lease
     * @param context the calling actor's context
     * @param target the actor or sharded entity to ask
     * @param message makes the request, on this thread, from the child lease and the reference to reply to
     * @param outcome makes the message, in the actor, from the value or else the error
     */
    public static <T, M, R> void ask(
            Lease parent,
            ActorContext<T> context,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<R>, ? extends M> message,
            BiFunction<? super @Nullable R, ? super @Nullable Throwable, ? extends T> outcome) {
        Ask.<M, R>plain(Scope.of(context), target, message).pipe(Pipe.of(Budget.of(parent), context), outcome);
    }

    /**
     * Like {@link #ask(Lease, ActorContext, RecipientRef, BiFunction, BiFunction)}, with a timeout of its own.
     *
     * @param <T> the actor's messages
     * @param <M> the other actor's messages
     * @param <R> the reply
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param context the calling actor's context
     * @param target the actor or sharded entity to ask
     * @param message makes the request, on this thread, from the child lease and the reference to reply to
     * @param outcome makes the message, in the actor, from the value or else the error
     */
    public static <T, M, R> void ask(
            Lease parent,
            Duration timeout,
            ActorContext<T> context,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<R>, ? extends M> message,
            BiFunction<? super @Nullable R, ? super @Nullable Throwable, ? extends T> outcome) {
        Ask.<M, R>plain(Scope.of(context), target, message).pipe(Pipe.of(Budget.of(parent, timeout), context), outcome);
    }

    /**
     * Asks another actor as {@link PekkoLeases#askWithStatus} does, and delivers the outcome as {@link #pipeToSelf} does.
     *
     * @param <T> the actor's messages
     * @param <M> the other actor's messages
     * @param <R> the value in a successful reply
     * @param parent the caller's lease
     * @param context the calling actor's context
     * @param target the actor or sharded entity to ask
     * @param message makes the request, on this thread, from the child lease and the reference to reply to
     * @param outcome makes the message, in the actor, from the value or else the error
     */
    public static <T, M, R> void askWithStatus(
            Lease parent,
            ActorContext<T> context,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<StatusReply<R>>, ? extends M> message,
            BiFunction<? super @Nullable R, ? super @Nullable Throwable, ? extends T> outcome) {
        Ask.<M, R>withStatus(Scope.of(context), target, message).pipe(Pipe.of(Budget.of(parent), context), outcome);
    }

    /**
     * Like {@link #askWithStatus(Lease, ActorContext, RecipientRef, BiFunction, BiFunction)}, with a timeout of its own.
     *
     * @param <T> the actor's messages
     * @param <M> the other actor's messages
     * @param <R> the value in a successful reply
     * @param parent the caller's lease
     * @param timeout the child's timeout, which never outlasts the parent's deadline
     * @param context the calling actor's context
     * @param target the actor or sharded entity to ask
     * @param message makes the request, on this thread, from the child lease and the reference to reply to
     * @param outcome makes the message, in the actor, from the value or else the error
     */
    public static <T, M, R> void askWithStatus(
            Lease parent,
            Duration timeout,
            ActorContext<T> context,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<StatusReply<R>>, ? extends M> message,
            BiFunction<? super @Nullable R, ? super @Nullable Throwable, ? extends T> outcome) {
        Ask.<M, R>withStatus(Scope.of(context), target, message)
                .pipe(Pipe.of(Budget.of(parent, timeout), context), outcome);
    }

    /**
     * Sends this actor a message after a delay, unless a lease ends first. The timer is on the lease's clock. It also
     * stops with the {@linkplain PekkoLeases#systemLease system's lease} and when the actor terminates.
     *
     * @param <T> the actor's messages
     * @param lease how long the timer may run
     * @param context the calling actor's context
     * @param message what to send when the time is up
     * @param delay how long to wait
     * @return the means to cancel the timer, which does not take back a message that is on its way
     */
    public static <T> Registration startSingleTimer(Lease lease, ActorContext<T> context, T message, Duration delay) {
        return new ActorTimer<T>(lease, context, message, delay, null).once();
    }

    /**
     * Like {@link #startSingleTimer(Lease, ActorContext, Object, Duration)}, but sends another message instead if the
     * lease ends first. If a restart is what ends it, the next incarnation gets that message.
     *
     * @param <T> the actor's messages
     * @param lease how long the timer may run
     * @param context the calling actor's context
     * @param message what to send when the time is up
     * @param delay how long to wait
     * @param ended makes the last message, on the thread that ends the lease
     * @return the means to cancel the timer, which does not take back a message that is on its way
     */
    public static <T> Registration startSingleTimer(
            Lease lease,
            ActorContext<T> context,
            T message,
            Duration delay,
            Function<? super Ending, ? extends T> ended) {
        return new ActorTimer<T>(lease, context, message, delay, requireNonNull(ended, "ended")).once();
    }

    /**
     * Like {@link #startSingleTimer(Lease, ActorContext, Object, Duration)}, but repeats until the lease ends.
     *
     * @param <T> the actor's messages
     * @param lease how long the timer may run
     * @param context the calling actor's context
     * @param message what to send each time
     * @param delay the time before the first message, and between messages
     * @return the means to cancel the timer, which does not take back a message that is on its way
     * @throws IllegalArgumentException if the delay is not positive
     */
    public static <T> Registration startTimerWithFixedDelay(
            Lease lease, ActorContext<T> context, T message, Duration delay) {
        return new ActorTimer<T>(lease, context, message, delay, null).repeatedly();
    }

    /**
     * Like {@link #startTimerWithFixedDelay(Lease, ActorContext, Object, Duration)}, and sends a last message when the
     * lease ends. If a restart is what ends it, the next incarnation gets that message.
     *
     * @param <T> the actor's messages
     * @param lease how long the timer may run
     * @param context the calling actor's context
     * @param message what to send each time
     * @param delay the time before the first message, and between messages
     * @param ended makes the last message, on the thread that ends the lease
     * @return the means to cancel the timer, which does not take back a message that is on its way
     * @throws IllegalArgumentException if the delay is not positive
     */
    public static <T> Registration startTimerWithFixedDelay(
            Lease lease,
            ActorContext<T> context,
            T message,
            Duration delay,
            Function<? super Ending, ? extends T> ended) {
        return new ActorTimer<T>(lease, context, message, delay, requireNonNull(ended, "ended")).repeatedly();
    }
}
