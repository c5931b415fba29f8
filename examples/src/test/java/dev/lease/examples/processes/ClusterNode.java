package dev.lease.examples.processes;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.lease.pekko.RemoteLease;
import org.apache.pekko.actor.Address;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;

/** What the two nodes of the cluster have in common. */
final class ClusterNode {
    private static final String NAME = "quotes";

    /** The lease's wire record, nested in a Jackson message. */
    record Job(String request, RemoteLease lease, ActorRef<String> replyTo) {}

    private ClusterNode() {}

    static <T> ActorSystem<T> start(Behavior<T> guardian) {
        Config config = ConfigFactory.parseString("""
                pekko.use-slf4j = off
                pekko.actor.provider = cluster
                pekko.actor.serialization-bindings { "%s" = jackson-json }
                pekko.remote.artery.canonical { hostname = "%s", port = 0 }
                pekko.cluster {
                  jmx.enabled = off
                  periodic-tasks-initial-delay = 50ms
                  gossip-interval = 100ms
                  leader-actions-interval = 100ms
                }
                """.formatted(Job.class.getName(), Hop.HOST));
        return ActorSystem.create(guardian, NAME, ConfigFactory.load(config));
    }

    static Address at(int port) {
        return new Address("pekko", NAME, Hop.HOST, port);
    }
}
