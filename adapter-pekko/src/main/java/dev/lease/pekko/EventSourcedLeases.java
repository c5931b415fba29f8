package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.pekko.persistence.typed.javadsl.CommandHandler;
import org.apache.pekko.persistence.typed.javadsl.CommandHandlerWithReply;
import org.apache.pekko.persistence.typed.javadsl.Effect;
import org.apache.pekko.persistence.typed.javadsl.ReplyEffect;

/**
 * Keeps from an {@code EventSourcedBehavior} the commands that nobody is waiting for. While it recovers or writes, such
 * an actor moves commands from its mailbox to a stash of its own, so {@link LeaseBehaviors#dropEnded} sees them too
 * early. These wrappers check each command just before it is handled. They need the typed persistence library, which is
 * an optional dependency.
 *
 * <p>Older versions of that library recurse once for each command that writes nothing. There, one command in every few
 * hundred that are skipped in a row goes to the handler after all, so that the stack does not overflow.
 */
public final class EventSourcedLeases {

    private EventSourcedLeases() {}

    /**
     * {@return a command handler that skips the commands whose lease has ended}
     *
     * @param <C> the actor's commands
     * @param <E> its events
     * @param <S> its state
     * @param <M> the commands that carry a lease
     * @param type the class or interface of those commands; all others pass
     * @param leaseOf reads a command's lease
     * @param handler handles the rest
     * @param dropped gives the effect for a skipped command: {@code Effect().none()}, or a reply with the ending
     */
    public static <C, E, S, M> CommandHandler<C, E, S> dropEnded(
            Class<M> type,
            Function<? super M, ? extends Lease> leaseOf,
            CommandHandler<C, E, S> handler,
            BiFunction<? super M, ? super Ending, ? extends Effect<E, S>> dropped) {
        EndedMessages<M> commands = new EndedMessages<>(type, leaseOf);
        requireNonNull(handler, "handler");
        requireNonNull(dropped, "dropped");
        return (state, command) ->
                commands.<Effect<E, S>>routeCommand(command, dropped, () -> handler.apply(state, command));
    }

    /**
     * {@return a command handler that skips the commands whose lease has ended} It is for a behavior with enforced replies.
     *
     * @param <C> the actor's commands
     * @param <E> its events
     * @param <S> its state
     * @param <M> the commands that carry a lease
     * @param type the class or interface of those commands; all others pass
     * @param leaseOf reads a command's lease
     * @param handler handles the rest
     * @param dropped gives the effect for a skipped command: {@code Effect().noReply()}, or a reply with the ending
     */
    public static <C, E, S, M> CommandHandlerWithReply<C, E, S> dropEndedWithReply(
            Class<M> type,
            Function<? super M, ? extends Lease> leaseOf,
            CommandHandlerWithReply<C, E, S> handler,
            BiFunction<? super M, ? super Ending, ? extends ReplyEffect<E, S>> dropped) {
        EndedMessages<M> commands = new EndedMessages<>(type, leaseOf);
        requireNonNull(handler, "handler");
        requireNonNull(dropped, "dropped");
        return (state, command) ->
                commands.<ReplyEffect<E, S>>routeCommand(command, dropped, () -> handler.apply(state, command));
    }
}
