package dev.lease.drivers.pekko;

import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.STOP_SIGNAL;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.pekko.PekkoLeases;
import dev.lease.pekko.RemoteLease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.function.BiFunction;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorRefResolver;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;

/**
 * An ask from one actor system to another, over TCP on loopback. The message is a line of text, because the runtimes
 * on this class path need different versions of Jackson.
 */
final class PekkoRemotingDriver extends Driver {
    private static final String CONFIG = """
            pekko.actor.provider = remote
            pekko.remote.artery.canonical { hostname = 127.0.0.1, port = 0 }
            pekko.remote.artery.bind.hostname = 127.0.0.1
            """;

    private final PekkoRuntime client = new PekkoRuntime(CONFIG);
    private final PekkoRuntime server = new PekkoRuntime(CONFIG);
    private final ActorRefResolver atClient = ActorRefResolver.get(client.system);
    private final ActorRefResolver atServer = ActorRefResolver.get(server.system);
    private final ActorRef<String> service;

    PekkoRemotingDriver() {
        super("Pekko remote ask", Shape.RESULT);
        lacks("the actor is on another node", SAME_PROCESS);
        lacks("an actor learns of the end from the lease in its message", STOP_SIGNAL);
        lacks("a late error is a message, and goes to dead letters", LATE_ERRORS);
        ActorRef<String> actor = server.spawn(Behaviors.<String>receiveMessage(line -> {
                    serve(line.split(" ", -1));
                    return Behaviors.same();
                }))
                .join();
        service = atClient.resolveActorRef(atServer.toSerializationFormat(actor));
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        BiFunction<Lease, ActorRef<StatusReply<String>>, String> line = (child, replyTo) -> {
            RemoteLease remote = RemoteLease.of(child, client.system);
            return probe.id() + " " + atClient.toSerializationFormat(replyTo) + " " + remote.getVersion() + " "
                    + remote.getRemainingNanos() + " " + remote.getIssuer() + " " + remote.getId();
        };
        return Launch.listening(() -> PekkoAskDrivers.<String>within(
                lease,
                probe,
                probe::discard,
                own -> PekkoLeases.askWithStatus(own, client.system, service, line, probe::discard)));
    }

    private void serve(String[] words) {
        ActorRef<StatusReply<String>> replyTo = atServer.resolveActorRef(words[1]);
        CancellableLease lease = new RemoteLease(
                        Integer.parseInt(words[2]), Long.parseLong(words[3]), words[4], Long.parseLong(words[5]))
                .toLease(Lease.background(), server.system);
        if (lease.isActive()) {
            Probe.withId(words[0])
                    .begin(lease)
                    .reportTo(
                            value -> {
                                lease.close();
                                replyTo.tell(StatusReply.success(value));
                            },
                            error -> {
                                lease.close();
                                replyTo.tell(StatusReply.error(error));
                            });
        }
    }
}
