package dev.lease.pekko;

import dev.lease.CancellableLease;
import dev.lease.Reason;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.Terminated;

/**
 * Does for leases the two things that only an actor can: watch another actor, and stop one that is not its child. It
 * is classic because a typed actor may stop only its own children.
 */
final class Watcher extends AbstractActor {
    record Watch(ActorRef actor, CancellableLease lease) implements LocalMessage {}

    record Unwatch(ActorRef actor, CancellableLease lease) implements LocalMessage {}

    record Stop(ActorRef actor) implements LocalMessage {}

    private final Map<ActorRef, Set<CancellableLease>> leases = new HashMap<>();

    @Override
    public Receive createReceive() {
        return receiveBuilder()
                .match(Watch.class, this::watch)
                .match(Unwatch.class, this::unwatch)
                .match(Terminated.class, this::terminated)
                .match(Stop.class, stop -> getContext().stop(stop.actor()))
                .build();
    }

    private void watch(Watch watch) {
        leases.computeIfAbsent(watch.actor(), actor -> new LinkedHashSet<>()).add(watch.lease());
        getContext().watch(watch.actor());
    }

    private void unwatch(Unwatch unwatch) {
        Set<CancellableLease> watching = leases.get(unwatch.actor());
        if (watching != null && watching.remove(unwatch.lease()) && watching.isEmpty()) {
            leases.remove(unwatch.actor());
            getContext().unwatch(unwatch.actor());
        }
    }

    private void terminated(Terminated terminated) {
        Set<CancellableLease> watching = leases.remove(terminated.getActor());
        if (watching != null) {
            watching.forEach(lease -> Endings.endApart(lease, Reason.CANCELLED));
        }
    }
}
