package dev.lease.pekko;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.endingOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.pekko.Jobs.Job;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.pekko.actor.Address;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.cluster.MemberStatus;
import org.apache.pekko.cluster.sharding.typed.javadsl.ClusterSharding;
import org.apache.pekko.cluster.sharding.typed.javadsl.Entity;
import org.apache.pekko.cluster.sharding.typed.javadsl.EntityTypeKey;
import org.apache.pekko.cluster.typed.Cluster;
import org.apache.pekko.cluster.typed.Join;
import org.apache.pekko.pattern.StatusReply;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** A cluster of two nodes on loopback. The front one has only a proxy, so every entity lives on the other. */
@ExtendWith(LeaseExtension.class)
class ShardingTest {
    private static final String CONFIG = """
            pekko.actor.provider = cluster
            pekko.actor.serialization-bindings { "dev.lease.pekko.Reservation" = jackson-cbor }
            pekko.remote.artery {
              canonical { hostname = 127.0.0.1, port = 0 }
              bind.hostname = 127.0.0.1
              advanced.shutdown-flush-timeout = 100ms
            }
            pekko.coordinated-shutdown.run-by-actor-system-terminate = off
            pekko.cluster {
              jmx.enabled = off
              gossip-interval = 50ms
              leader-actions-interval = 50ms
              periodic-tasks-initial-delay = 50ms
              failure-detector.acceptable-heartbeat-pause = 1 minute
              sharding.retry-interval = 100ms
            }
            """;
    private static final Duration HOUR = Duration.ofHours(1);

    @AutoClose
    static final TestSystem front = new TestSystem(CONFIG);

    @AutoClose
    static final TestSystem back = new TestSystem(CONFIG + "pekko.cluster.roles = [entities]");

    private final EntityTypeKey<Reservation> type =
            EntityTypeKey.create(Reservation.class, UUID.randomUUID().toString());
    private final BlockingQueue<CancellableLease> working = new LinkedBlockingQueue<>();
    private final BlockingQueue<Reason> dropped = new LinkedBlockingQueue<>();

    @BeforeAll
    static void formCluster() throws InterruptedException {
        Address seed = Cluster.get(back.typed).selfMember().address();
        for (TestSystem node : List.of(back, front)) {
            Cluster cluster = Cluster.get(node.typed);
            cluster.manager().tell(Join.create(seed));
            until("the node is up", () -> cluster.selfMember().status().equals(MemberStatus.up()));
        }
    }

    /** An entity that works until the lease of its request ends, and then answers with the ending. */
    private void startSharding(TestSystem node) {
        Behavior<Reservation> entity = LeaseBehaviors.dropEnded(
                Reservation.class,
                request -> request.lease.snapshot(),
                Behaviors.<Reservation>receive((context, request) -> {
                    CancellableLease lease = request.lease.toLease(Lease.background(), context.getSystem());
                    lease.onEnd(ending -> request.replyTo.tell(StatusReply.error(ending.toException())));
                    working.add(lease);
                    return Behaviors.same();
                }),
                (request, ending) -> dropped.add(ending.reason()));
        ClusterSharding.get(node.typed).init(Entity.of(type, context -> entity).withRole("entities"));
    }

    private CompletableFuture<String> reserve(Lease lease) {
        return PekkoLeases.<Reservation, String>askWithStatus(
                lease,
                HOUR,
                front,
                ClusterSharding.get(front.typed).entityRefFor(type, "tea"),
                (child, replyTo) -> new Reservation(RemoteLease.of(child, front), replyTo));
    }

    @Test
    void requestsThatEndInTheRegionsBufferArriveEnded(Lease lease, ManualClock clock) throws Exception {
        startSharding(front); // it buffers, since no node hosts the entities yet
        CancellableLease shed = lease.withCancel();
        List<CompletableFuture<String>> asks = List.of(
                reserve(lease), reserve(shed), reserve(lease.withTimeout(Duration.ofMinutes(1))), reserve(lease));
        asks.get(0).cancel(false);
        shed.cancel(Reason.RESOURCE_EXHAUSTED, null);
        clock.advance(Duration.ofMinutes(1));

        startSharding(back);

        CancellableLease live = next(working);
        assertEquals(List.of(Reason.CANCELLED, Reason.RESOURCE_EXHAUSTED, Reason.TIMED_OUT), List.copyOf(dropped));
        long minutesLeft = live.remaining().orElseThrow().toMinutes();
        assertTrue(minutesLeft == 57 || minutesLeft == 58, minutesLeft + " minutes are left");
        asks.get(3).cancel(false);
        assertEquals(Reason.CANCELLED, endingOf(live).reason());
    }

    @Test
    void anEntitysEndingReachesTheAsker(Lease lease) throws Exception {
        startSharding(back);
        startSharding(front);
        CompletableFuture<String> reply = reserve(lease);

        next(working).cancel(Reason.RESOURCE_EXHAUSTED, new IllegalStateException("private"));

        assertEquals(Reason.RESOURCE_EXHAUSTED, endingOf(reply).reason());
        assertEquals(Optional.empty(), endingOf(reply).cause());
    }

    @Test
    void aLeaseEndsWithAnActorOnAnotherNode(Lease lease) throws Exception {
        ActorRef<Job> actor = back.spawn(Jobs.runner());
        Lease whileAlive = PekkoLeases.untilTerminated(lease, front, front.resolve(back, actor));

        actor.tell(Jobs.STOP);

        assertEquals(Reason.CANCELLED, endingOf(whileAlive).reason());
    }
}
