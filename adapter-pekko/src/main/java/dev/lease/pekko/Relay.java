package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.pekko.actor.AbstractExtensionId;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.Extension;
import org.apache.pekko.actor.Props;

/** The way in to a system's {@link RelayActor}, for any thread. There is one for each system, made on first use. */
final class Relay implements Extension {
    /*
     * The actor takes an id that it does not know for a lease that has ended. So Exported is in its mailbox before any
     * thread can learn the id: it is sent inside computeIfAbsent.
     */

    static final String NAME = "lease-relay";

    private static final AbstractExtensionId<Relay> ID = new AbstractExtensionId<>() {
        @Override
        public Relay createExtension(ExtendedActorSystem system) {
            return new Relay(system);
        }
    };

    private final ExtendedActorSystem system;
    private final SystemScope scope;
    private final ActorRef actor;
    private final String path;
    private final Map<Lease, Long> ids = new ConcurrentHashMap<>();
    private final AtomicLong lastId = new AtomicLong();

    private Relay(ExtendedActorSystem system) {
        this.system = system;
        scope = SystemScope.of(system);
        actor = scope.systemActor(Props.create(RelayActor.class, RelayActor::new), NAME);
        path = actor.equals(system.deadLetters())
                ? ""
                : actor.path()
                        .toSerializationFormatWithAddress(system.provider().getDefaultAddress());
    }

    static Relay of(ClassicActorSystemProvider system) {
        return ID.get(requireNonNull(system, "system").classicSystem());
    }

    String path() {
        return path;
    }

    /** Lets other nodes follow a lease, and returns its id. A lease has one id, however often it is sent. */
    long export(Lease lease) {
        long fresh = lastId.incrementAndGet();
        long id = ids.computeIfAbsent(lease, unused -> {
            tell(new RelayActor.Exported(fresh));
            return fresh;
        });
        if (id == fresh) {
            scope.untilShutdown(lease.withCancel()).onEnd(ending -> {
                ids.remove(lease);
                tell(new RelayActor.Withdrawn(id, ending.reason()));
            });
        }
        return id;
    }

    /** Ends a local lease when the issuer says that its own has ended. */
    void follow(String issuer, long id, CancellableLease lease) {
        RelayActor.Origin origin = new RelayActor.Origin(system.provider().resolveActorRef(issuer), id);
        tell(new RelayActor.Follow(origin, lease));
        lease.onEnd(ending -> tell(new RelayActor.Unfollow(origin, lease)));
    }

    private void tell(LocalMessage message) {
        actor.tell(message, ActorRef.noSender());
    }
}
