package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.jspecify.annotations.Nullable;

/** What this adapter needs of the place where actors run, which is an actor system or the synchronous test kit. */
sealed interface Scope permits SystemScope, TestKitScope {

    static Scope of(ClassicActorSystemProvider system) {
        org.apache.pekko.actor.ActorSystem classic;
        try {
            classic = requireNonNull(system, "system").classicSystem();
        } catch (UnsupportedOperationException stubbed) {
            if (system instanceof ActorSystem<?> stub) {
                return new TestKitScope(stub.deadLetters());
            }
            throw stubbed;
        }
        return SystemScope.of(classic);
    }

    static Scope of(ActorContext<?> context) {
        return of(requireNonNull(context, "context").getSystem());
    }

    /** The system's lease. */
    Lease lease();

    /** Makes a lease end as {@code SHUTDOWN} with the system's, and returns it. */
    CancellableLease untilShutdown(CancellableLease child);

    /** Makes a lease end as {@code CANCELLED} when an actor terminates, and returns it. */
    CancellableLease untilTerminated(CancellableLease child, ActorRef<?> actor);

    /** Returns a lease that lasts until a failed actor has {@linkplain #started started} again, or has terminated. */
    Lease untilRestarted(ActorRef<?> actor);

    /** Notes that an incarnation of an actor is starting. */
    void started(ActorRef<?> actor);

    /** Stops any actor ahead of its mailbox. */
    void stop(ActorRef<?> actor);

    /** Sends a request, and returns a stage for the first message to its reply reference. It has no timeout. */
    <M, A> CompletionStage<A> ask(RecipientRef<M> target, Function<ActorRef<A>, M> request);

    /** Sends the calling actor a message that is made from a stage's outcome. */
    <T, V extends @Nullable Object> void pipe(
            ActorContext<T> context,
            CompletionStage<V> stage,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome);

    /** Runs a task outside every actor. */
    void execute(Runnable task);

    /** Runs a task when an ask with a discard hook has waited long enough for its late reply. */
    Registration afterDiscardWindow(Runnable task);

    /** Publishes a result that nobody is waiting for any more. */
    void deadLetter(@Nullable Object result);

    /** Publishes a message that an actor will not handle, since its own lease has ended. */
    void undelivered(Object message, ActorRef<?> recipient);

    /** Publishes a message that an actor will not handle, since the message's lease has ended. */
    void dropped(Object message, Ending ending, ActorRef<?> recipient);

    /**
     * Whether an ending comes of this system's shutdown. Such an ending stops no actor: the system is about to stop
     * each parent before its children, and a child that went first would crash a parent that watches it.
     */
    default boolean isShutdown(Ending ending) {
        return ending.reason() == Reason.SHUTDOWN && !lease().isActive();
    }

    /** Stops an actor for an ending, unless that is the system's job. */
    default void stopFor(Ending ending, ActorRef<?> actor) {
        if (!isShutdown(ending)) {
            stop(actor);
        }
    }

    /** Like {@link Lease#onEnd(Consumer)}, but the listener is removed when the actor terminates. */
    default Registration onEnd(Lease lease, ActorRef<?> actor, Consumer<Ending> listener) {
        CancellableLease watch = lease.withCancel();
        Registration listening = watch.onEnd(ending -> {
            if (!ending.originatedAt(watch)) {
                listener.accept(ending);
            }
        });
        untilTerminated(watch, actor);
        return () -> {
            boolean removed = listening.remove();
            watch.close();
            return removed;
        };
    }
}
