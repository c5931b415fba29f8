package dev.lease.pekko;

import dev.lease.CancellableLease;
import dev.lease.Reason;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.ActorRef;

/**
 * Passes the ends of leases between nodes. It uses plain messages, since death watch works only within a cluster and
 * gives no reason. The receiver subscribes, so the sender need not know where a message ends up.
 */
final class RelayActor extends AbstractActor {
    /** A lease on some node. */
    record Origin(ActorRef issuer, long id) {}

    record Exported(long id) implements LocalMessage {}

    record Withdrawn(long id, Reason reason) implements LocalMessage {}

    record Follow(Origin origin, CancellableLease lease) implements LocalMessage {}

    record Unfollow(Origin origin, CancellableLease lease) implements LocalMessage {}

    /** For each lease sent from here that has yet to end, the relays to tell. */
    private final Map<Long, Set<ActorRef>> subscribers = new HashMap<>();

    /** For each lease received here, the leases that were made of it. */
    private final Map<Origin, Set<CancellableLease>> followers = new HashMap<>();

    @Override
    public Receive createReceive() {
        return receiveBuilder()
                .match(Exported.class, exported -> subscribers.put(exported.id(), new HashSet<>()))
                .match(Withdrawn.class, this::withdrawn)
                .match(RelaySignal.Subscribe.class, this::subscribe)
                .match(RelaySignal.Unsubscribe.class, this::unsubscribe)
                .match(Follow.class, this::follow)
                .match(Unfollow.class, this::unfollow)
                .match(RelaySignal.Ended.class, this::ended)
                .build();
    }

    private void withdrawn(Withdrawn withdrawn) {
        Set<ActorRef> relays = subscribers.remove(withdrawn.id());
        if (relays != null) {
            relays.forEach(relay -> relay.tell(new RelaySignal.Ended(withdrawn.id(), withdrawn.reason()), getSelf()));
        }
    }

    private void subscribe(RelaySignal.Subscribe subscribe) {
        Set<ActorRef> relays = subscribers.get(subscribe.id());
        if (relays == null) {
            getSender().tell(new RelaySignal.Ended(subscribe.id(), Reason.CANCELLED), getSelf());
        } else {
            relays.add(getSender());
        }
    }

    private void unsubscribe(RelaySignal.Unsubscribe unsubscribe) {
        Set<ActorRef> relays = subscribers.get(unsubscribe.id());
        if (relays != null) {
            relays.remove(getSender());
        }
    }

    private void follow(Follow follow) {
        Origin origin = follow.origin();
        followers.computeIfAbsent(origin, unused -> new HashSet<>()).add(follow.lease());
        origin.issuer().tell(new RelaySignal.Subscribe(origin.id()), getSelf());
    }

    private void unfollow(Unfollow unfollow) {
        Origin origin = unfollow.origin();
        Set<CancellableLease> leases = followers.get(origin);
        if (leases != null && leases.remove(unfollow.lease()) && leases.isEmpty()) {
            followers.remove(origin);
            origin.issuer().tell(new RelaySignal.Unsubscribe(origin.id()), getSelf());
        }
    }

    private void ended(RelaySignal.Ended ended) {
        Set<CancellableLease> leases = followers.remove(new Origin(getSender(), ended.id()));
        if (leases != null) {
            leases.forEach(lease -> Endings.endApart(lease, ended.reason()));
        }
    }
}
