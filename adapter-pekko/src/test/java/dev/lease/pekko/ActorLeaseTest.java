package dev.lease.pekko;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.pekko.Outcomes.endingOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.pekko.actor.DeadLetter;
import org.apache.pekko.actor.PoisonPill;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class ActorLeaseTest {
    @AutoClose
    static final TestSystem system = new TestSystem();

    private final BlockingQueue<Lease> leases = new LinkedBlockingQueue<>();
    private final RuntimeException failure = new IllegalStateException("failure");

    private Behavior<Job> leased(Lease parent, Behavior<Job> behavior) {
        return LeaseBehaviors.defer(parent, own -> {
            leases.add(own);
            return behavior;
        });
    }

    private static Behavior<Job> supervised(Behavior<Job> behavior, SupervisorStrategy strategy) {
        return Behaviors.supervise(behavior).onFailure(strategy);
    }

    private void assertEndedByTheFailure(Lease own) throws Exception {
        Ending ending = endingOf(own);
        assertEquals(Reason.CLOSED, ending.reason());
        assertEquals(Optional.of(failure), ending.cause());
    }

    @Test
    void stoppingItselfClosesTheLease(Lease parent) throws Exception {
        system.spawn(leased(parent, Jobs.runner())).tell(Jobs.STOP);

        assertEquals(Reason.CLOSED, endingOf(next(leases)).reason());
    }

    @Test
    void aStopFromOutsideCancelsTheLease(Lease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(leased(parent, Jobs.runner()));

        Adapter.toClassic(actor).tell(PoisonPill.getInstance(), null);

        assertEquals(Reason.CANCELLED, endingOf(next(leases)).reason());
    }

    @Test
    void anUnsupervisedFailureEndsTheLease(Lease parent) throws Exception {
        system.spawn(leased(parent, Jobs.runner())).tell(Jobs.failing(failure));

        assertEndedByTheFailure(next(leases));
    }

    @Test
    void aDeferAroundEveryStateFailsTheActorBeforeTheStackOverflows(Lease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(everyStateLeased(parent));

        for (int i = 0; i < 3_000; i++) {
            actor.tell(Jobs.STOP);
        }

        Throwable cause = endingOf(next(leases)).cause().orElseThrow();
        assertTrue(cause.getMessage().startsWith("defer is nested too deeply"), cause::toString);
        assertTrue(leases.size() >= 100, () -> "refused after " + leases.size());
    }

    private Behavior<Job> everyStateLeased(Lease parent) {
        return leased(parent, Behaviors.receiveMessage(any -> everyStateLeased(parent)));
    }

    @Test
    void aSetupThatThrowsEndsTheLease(Lease parent) throws Exception {
        system.spawn(leased(parent, Behaviors.setup(Jobs.failing(failure)::run)));

        assertEndedByTheFailure(next(leases));
    }

    @Test
    void aSetupThatReturnsStoppedEndsTheLease(Lease parent) throws Exception {
        system.spawn(leased(parent, Behaviors.setup(Jobs.STOP::run)));

        assertEquals(Reason.CLOSED, endingOf(next(leases)).reason());
    }

    @Test
    void insideSupervisionEachIncarnationHasItsOwnLease(Lease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(leased(parent, Jobs.runner()), SupervisorStrategy.restart()));

        actor.tell(Jobs.failing(failure));

        assertEndedByTheFailure(next(leases));
        Lease second = next(leases);
        assertTrue(Jobs.<Boolean>call(actor, context -> second.isActive()));
        actor.tell(Jobs.STOP);
    }

    @Test
    void aFailureWhileUnstashingEndsTheIncarnationsLease(Lease parent) throws Exception {
        Behavior<Job> stashing = Behaviors.withStash(
                1,
                stash -> Behaviors.receiveMessage(job -> {
                    stash.stash(job);
                    return stash.unstashAll(Jobs.runner());
                }));
        ActorRef<Job> actor = system.spawn(supervised(leased(parent, stashing), SupervisorStrategy.restart()));

        actor.tell(Jobs.failing(failure));

        assertEndedByTheFailure(next(leases));
        assertTrue(next(leases).isActive());
        actor.tell(Jobs.STOP);
    }

    @Test
    void aroundSupervisionOneLeaseSpansRestarts(Lease parent) throws Exception {
        assertOneLeaseSurvivesAFailure(leased(parent, supervised(Jobs.runner(), SupervisorStrategy.restart())));
    }

    @Test
    void aResumedFailureKeepsTheLease(Lease parent) throws Exception {
        assertOneLeaseSurvivesAFailure(supervised(leased(parent, Jobs.runner()), SupervisorStrategy.resume()));
    }

    private void assertOneLeaseSurvivesAFailure(Behavior<Job> behavior) throws Exception {
        ActorRef<Job> actor = system.spawn(behavior);
        Lease own = next(leases);

        actor.tell(Jobs.failing(failure));

        assertTrue(Jobs.<Boolean>call(actor, context -> own.isActive()));
        assertNull(leases.poll());
        actor.tell(Jobs.STOP);
    }

    @Test
    void aChildBlockedOnTheLeaseDoesNotHoldUpAnActorThatStopsItself(Lease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(leased(parent, Jobs.runner()));
        Lease own = next(leases);
        CountDownLatch child = Jobs.block(Jobs.call(actor, context -> context.spawnAnonymous(Jobs.runner())));
        own.onEnd(ending -> child.countDown());

        actor.tell(Jobs.STOP);

        system.awaitTermination(actor);
    }

    @Test
    void actorsOfOneBehaviorShareNothing(Lease parent) throws Exception {
        Behavior<Job> behavior = leased(parent, Jobs.runner());
        ActorRef<Job> first = system.spawn(behavior);
        Lease firstLease = next(leases);
        ActorRef<Job> second = system.spawn(behavior);

        first.tell(Jobs.STOP);

        endingOf(firstLease);
        assertTrue(next(leases).isActive());
        second.tell(Jobs.STOP);
    }

    @Test
    void noMessageIsHandledAfterTheParentEndsEvenBeforeItsListenersRun(CancellableLease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(leased(parent, Jobs.runner()));
        Inbox<DeadLetter> deadLetters = system.subscribe(DeadLetter.class);
        CountDownLatch release = Jobs.block(actor);
        Job queued = Jobs.doing(context -> {});
        actor.tell(queued);
        AtomicBoolean unhandled = new AtomicBoolean();
        parent.onEnd(ending -> {
            release.countDown();
            while (!unhandled.get()) {
                unhandled.set(assertDoesNotThrow(deadLetters::next).message() == queued);
            }
        });

        parent.cancel();

        assertTrue(unhandled.get());
        system.awaitTermination(actor);
    }

    @Test
    void aTimeoutStopsAnIdleActor(Lease parent, ManualClock clock) throws Exception {
        ActorRef<Job> actor = system.spawn(LeaseBehaviors.defer(parent, Duration.ofMinutes(1), own -> Jobs.runner()));
        Jobs.call(actor, context -> "started");

        clock.advance(Duration.ofMinutes(1));

        system.awaitTermination(actor);
    }

    @Test
    void aSpawnedChildLivesAsLongAsTheLeaseAndIsNeverStartedAfterIt(CancellableLease lease) throws Exception {
        AtomicInteger starts = new AtomicInteger();
        Behavior<Job> counted = Behaviors.setup(context -> {
            starts.incrementAndGet();
            return Jobs.runner();
        });
        ActorRef<Job> parent = system.spawn(Jobs.runner());
        ActorRef<Job> child = Jobs.call(parent, context -> LeaseBehaviors.spawn(lease, context, counted, "first"));
        Jobs.call(child, context -> "started");

        lease.cancel();

        system.awaitTermination(child);
        system.awaitTermination(Jobs.call(parent, context -> LeaseBehaviors.spawn(lease, context, counted, "second")));
        assertEquals(1, starts.get());
    }
}
