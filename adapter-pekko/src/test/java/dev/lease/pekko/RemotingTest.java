package dev.lease.pekko;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.endingOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.apache.pekko.actor.PoisonPill;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorRefResolver;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Two systems that talk over TCP on loopback, outside any cluster, so that there is no remote death watch. */
@ExtendWith(LeaseExtension.class)
class RemotingTest {
    static final String CONFIG = """
            pekko.actor.provider = remote
            pekko.actor.serialization-bindings { "dev.lease.pekko.Order" = jackson-json }
            pekko.remote.artery {
              canonical { hostname = 127.0.0.1, port = 0 }
              bind.hostname = 127.0.0.1
              advanced.shutdown-flush-timeout = 100ms
            }""";
    private static final Duration HOUR = Duration.ofHours(1);

    @AutoClose
    static final TestSystem sender = new TestSystem(CONFIG);

    @AutoClose
    static final TestSystem receiver = new TestSystem(CONFIG);

    private final ManualClock receiverClock = new ManualClock(Long.MAX_VALUE - 1_000);
    private final CancellableLease receiverRoot =
            Lease.background(receiverClock).withCancel();

    private static <T> ActorRef<T> seenFrom(TestSystem node, ActorRef<T> ref) {
        return node.resolve(receiver, ref);
    }

    private static RemoteLease send(TestSystem node, RemoteLease record) throws Exception {
        Inbox<RemoteLease> inbox = receiver.inbox();
        seenFrom(node, inbox.ref()).tell(record);
        RemoteLease arrived = inbox.next();
        assertNotSame(record, arrived);
        return arrived;
    }

    /** Signals between two relays keep their order, so one full exchange flushes those before it. */
    private void awaitSubscriptions(TestSystem node) throws Exception {
        CancellableLease marker = Lease.background().withCancel();
        RemoteLease arrived = send(node, RemoteLease.of(marker, node));
        marker.close();
        endingOf(arrived.toLease(receiverRoot, receiver));
    }

    @Test
    void theBudgetShrinksBetweenClocksWhoseOriginsDiffer(Lease lease, ManualClock clock) throws Exception {
        try (CancellableLease request = lease.withTimeout(HOUR)) {
            RemoteLease record = RemoteLease.of(request, sender);
            clock.advance(Duration.ofMinutes(20));

            Lease received = send(sender, record).toLease(receiverRoot, receiver);

            long minutes = received.remaining().orElseThrow().toMinutes();
            assertTrue(minutes == 39 || minutes == 38, minutes + " minutes");
        }
    }

    @Test
    void theReceiversParentCapsTheBudget(Lease lease) throws Exception {
        RemoteLease arrived = send(sender, RemoteLease.deadlineOf(lease.withTimeout(HOUR)));

        try (CancellableLease received = arrived.toLease(receiverRoot.withTimeout(Duration.ofSeconds(3)), receiver)) {
            assertEquals(Optional.of(Duration.ofSeconds(3)), received.remaining());
        }
    }

    @Test
    void cancellingAnAskEndsTheLeaseNestedInItsJacksonMessage(Lease lease) throws Exception {
        Inbox<Order> inbox = receiver.inbox();
        CompletableFuture<String> reply = PekkoLeases.ask(
                lease,
                HOUR,
                sender,
                seenFrom(sender, inbox.ref()),
                (child, replyTo) -> new Order("tea", RemoteLease.of(child, sender)));
        Lease received = inbox.next().lease.toLease(receiverRoot, receiver);
        awaitSubscriptions(sender);
        assertTrue(received.isActive());

        reply.cancel(false);

        assertEquals(Reason.CANCELLED, endingOf(received).reason());
        until("the receiver keeps nothing", () -> LeaseTree.of(receiverRoot).listeners() == 0);
    }

    @Test
    void theReasonTravelsAndOneReceiverFinishingDisturbsNoOther(CancellableLease lease) throws Exception {
        RemoteLease arrived = send(sender, RemoteLease.of(lease, sender));
        Lease patient = arrived.toLease(receiverRoot, receiver);
        arrived.toLease(receiverRoot, receiver).close();
        awaitSubscriptions(sender);
        assertTrue(lease.isActive());

        lease.cancel(Reason.SIBLING_FAILED, null);

        assertEquals(Reason.SIBLING_FAILED, endingOf(patient).reason());
    }

    @Test
    void aCancelThatOvertakesItsMessageIsNotLost(CancellableLease lease) throws Exception {
        RemoteLease arrived = send(sender, RemoteLease.of(lease, sender));
        lease.cancel();

        Lease received = arrived.toLease(receiverRoot, receiver);

        assertEquals(Reason.CANCELLED, endingOf(received).reason());
    }

    @Test
    void aListenerThatBlocksDelaysNoOtherLease(Lease root) throws Exception {
        CancellableLease first = root.withCancel();
        CancellableLease second = root.withCancel();
        Lease blocking = send(sender, RemoteLease.of(first, sender)).toLease(receiverRoot, receiver);
        Lease other = send(sender, RemoteLease.of(second, sender)).toLease(receiverRoot, receiver);
        CountDownLatch blocked = new CountDownLatch(1);
        Semaphore release = new Semaphore(0);
        blocking.onEnd(ending -> {
            blocked.countDown();
            release.acquireUninterruptibly();
        });
        try {
            first.cancel();
            await(blocked);

            second.cancel();

            assertEquals(Reason.CANCELLED, endingOf(other).reason());
        } finally {
            release.release();
        }
    }

    @Test
    void aLeaseThatIsSentOftenCostsOneEntry(CancellableLease lease) {
        long id = RemoteLease.of(lease, sender).getId();
        int listeners = LeaseTree.of(lease).listeners();

        for (int i = 0; i < 1_000; i++) {
            assertEquals(id, RemoteLease.of(lease, sender).getId());
        }

        assertEquals(listeners, LeaseTree.of(lease).listeners());
        lease.close();
    }

    @Test
    void theDeadlineIsTheBackstopWhenWordOfTheEndIsLost(CancellableLease lease) throws Exception {
        try (TestSystem mute = new TestSystem(CONFIG)) {
            RemoteLease arrived = send(mute, RemoteLease.of(lease.withTimeout(HOUR), mute));
            Lease received = arrived.toLease(receiverRoot, receiver);
            awaitSubscriptions(mute);
            ActorRef<Object> relay = ActorRefResolver.get(mute.typed).resolveActorRef(arrived.getIssuer());
            Adapter.toClassic(relay).tell(PoisonPill.getInstance(), null);
            mute.awaitTermination(relay);
            lease.cancel();

            receiverClock.advance(HOUR);

            assertEquals(Reason.TIMED_OUT, endingOf(received).reason());
        }
    }
}
