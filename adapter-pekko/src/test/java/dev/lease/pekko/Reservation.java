package dev.lease.pekko;

import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.pattern.StatusReply;

/** A user's request to a sharded entity. Like {@link Order}, it is no record. */
public final class Reservation {
    public final RemoteLease lease;
    public final ActorRef<StatusReply<String>> replyTo;

    public Reservation(RemoteLease lease, ActorRef<StatusReply<String>> replyTo) {
        this.lease = lease;
        this.replyTo = replyTo;
    }
}
