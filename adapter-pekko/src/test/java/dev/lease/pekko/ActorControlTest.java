package dev.lease.pekko;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.endingOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.pekko.Jobs.Job;
import dev.lease.tck.LeaseExtension;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.pekko.actor.typed.ActorRef;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Stopping and watching actors from outside. */
@ExtendWith(LeaseExtension.class)
class ActorControlTest {
    @AutoClose
    static final TestSystem system = new TestSystem();

    private final AtomicInteger handled = new AtomicInteger();
    private ActorRef<Job> actor;

    @BeforeEach
    void spawn() throws Exception {
        actor = system.spawn(Jobs.runner());
    }

    private CountDownLatch blockWithBacklog() throws InterruptedException {
        CountDownLatch release = Jobs.block(actor);
        for (int i = 0; i < 20; i++) {
            actor.tell(Jobs.doing(context -> handled.incrementAndGet()));
        }
        return release;
    }

    @Test
    void bindStopsAChildOfTheTypedGuardianAheadOfItsMailboxAndSparesTheSystem(CancellableLease lease) throws Exception {
        ActorRef<Job> second = system.spawn(Jobs.runner());
        PekkoLeases.bind(lease, system, actor);
        CountDownLatch release = blockWithBacklog();

        lease.cancel();
        PekkoLeases.bind(lease, system, second);
        system.awaitTermination(second); // stops are sent in order, so the first has its own
        release.countDown();

        system.awaitTermination(actor);
        assertEquals(0, handled.get());
        assertTrue(PekkoLeases.systemLease(system).isActive());
    }

    @Test
    void bindStopsSomeoneElsesChild(CancellableLease lease) throws Exception {
        ActorRef<Job> child = Jobs.call(actor, context -> context.spawnAnonymous(Jobs.runner()));
        lease.cancel();

        PekkoLeases.bind(lease, system, child);

        system.awaitTermination(child);
        assertEquals("alive", Jobs.call(actor, context -> "alive"));
    }

    @Test
    void aStopMessageWaitsForTheBacklog(CancellableLease lease) throws Exception {
        PekkoLeases.tellOnEnd(lease, system, actor, ending -> Jobs.STOP);
        CountDownLatch release = blockWithBacklog();

        lease.cancel();
        release.countDown();

        system.awaitTermination(actor);
        assertEquals(20, handled.get());
    }

    @Test
    void aRemovedRegistrationSendsNothing(CancellableLease lease) throws Exception {
        Registration registration = PekkoLeases.tellOnEnd(lease, system, actor, ending -> Jobs.STOP);

        assertTrue(registration.remove());
        assertEquals(0, LeaseTree.of(lease).listeners());
        lease.cancel();

        assertEquals("alive", Jobs.call(actor, context -> "alive"));
    }

    @Test
    void anActorThatStopsFirstLeavesNoListener(Lease lease) throws Exception {
        PekkoLeases.bind(lease, system, actor);
        assertNotEquals(0, LeaseTree.of(lease).listeners());

        actor.tell(Jobs.STOP);

        until("the listener goes", () -> LeaseTree.of(lease).listeners() == 0);
        assertTrue(lease.isActive());
    }

    @Test
    void closingOneWatchLeavesTheActorAndItsOtherWatches(Lease lease) throws Exception {
        Lease kept = PekkoLeases.untilTerminated(lease, system, actor);
        PekkoLeases.untilTerminated(lease, system, actor).close();
        assertTrue(Jobs.<Boolean>call(actor, context -> kept.isActive()));

        actor.tell(Jobs.STOP);

        assertEquals(Reason.CANCELLED, endingOf(kept).reason());
    }

    @Test
    void aWatchOnADeadActorEnds(Lease lease) throws Exception {
        actor.tell(Jobs.STOP);
        system.awaitTermination(actor);

        assertEquals(
                Reason.CANCELLED,
                endingOf(PekkoLeases.untilTerminated(lease, system, actor)).reason());
    }

    @Test
    void moreBlockedListenersThanADispatcherHasThreadsDelayNobodyElse(CancellableLease lease) throws Exception {
        int listeners = 32; // four times the threads that application.conf allows the dispatcher
        ActorRef<Job> unrelated = system.spawn(Jobs.runner());
        PekkoLeases.bind(lease, system, unrelated);
        CountDownLatch blocked = new CountDownLatch(listeners);
        Semaphore release = new Semaphore(0);
        for (int i = 0; i < listeners; i++) {
            PekkoLeases.untilTerminated(Lease.background(), system, actor).onEnd(ending -> {
                blocked.countDown();
                release.acquireUninterruptibly();
            });
        }
        try {
            actor.tell(Jobs.STOP);
            await(blocked);

            lease.cancel();

            system.awaitTermination(unrelated);
        } finally {
            release.release(listeners);
        }
    }
}
