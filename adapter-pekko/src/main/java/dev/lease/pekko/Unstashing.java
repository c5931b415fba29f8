package dev.lease.pekko;

import dev.lease.Lease;
import java.util.function.Function;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.actor.typed.javadsl.StashBuffer;

/** Empties a stash one message at a time, since its own loop passes no interceptor and has no hook. */
final class Unstashing {

    private Unstashing() {}

    static <T> Behavior<T> whileActive(Lease lease, StashBuffer<T> stash, Behavior<T> behavior) {
        Behavior<T> next = behavior;
        for (int left = stash.size(); left > 0 && stash.nonEmpty(); left--) {
            if (!lease.isActive() || !Behavior.isAlive(next)) {
                return interrupted(lease, stash, left, next);
            }
            next = stash.unstash(next, 1, Function.identity());
        }
        return next;
    }

    private static <T> Behavior<T> interrupted(Lease lease, StashBuffer<T> stash, int left, Behavior<T> next) {
        return Behaviors.setup(context -> {
            Scope scope = Scope.of(context);
            boolean alive = Behavior.isAlive(next);
            if (alive && scope.isShutdown(lease.ending().orElseThrow())) {
                return stash.unstash(next, left, Function.identity());
            }
            Behavior<T> publishing = Behaviors.receiveMessage(message -> {
                scope.undelivered(message, context.getSelf());
                return Behaviors.same();
            });
            stash.unstash(publishing, left, Function.identity());
            return alive ? Behaviors.stopped() : next;
        });
    }
}
