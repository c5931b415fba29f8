package dev.lease.pekko;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.pekko.EndedMessageFilterTest.Request;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.apache.pekko.actor.DeadLetter;
import org.apache.pekko.actor.PoisonPill;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.ChildFailed;
import org.apache.pekko.actor.typed.PreRestart;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.Terminated;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.actor.typed.javadsl.StashBuffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** An actor's own lease beside supervisors, stashes and other leases of the same actor. */
@ExtendWith(LeaseExtension.class)
class SupervisionTest {
    private static final Duration HOUR = Duration.ofHours(1);
    private static final SupervisorStrategy BACKOFF = SupervisorStrategy.restartWithBackoff(HOUR, HOUR, 0);

    @AutoClose
    static final TestSystem system = new TestSystem();

    private final BlockingQueue<Lease> leases = new LinkedBlockingQueue<>();
    private final RuntimeException failure = new IllegalStateException("failure");
    private final AtomicInteger handled = new AtomicInteger();
    private final Job counted = Jobs.doing(context -> handled.incrementAndGet());
    private final Job open = Jobs.doing(context -> {});

    private Behavior<Job> leased(Lease parent, Function<Lease, Behavior<Job>> behavior) {
        return LeaseBehaviors.defer(parent, own -> {
            leases.add(own);
            return behavior.apply(own);
        });
    }

    private static Behavior<Job> supervised(Behavior<Job> behavior, SupervisorStrategy strategy) {
        return Behaviors.supervise(behavior).onFailure(strategy);
    }

    private Behavior<Job> stashingUntilOpen(Function<StashBuffer<Job>, Behavior<Job>> unstash) {
        return Behaviors.withStash(
                100,
                stash -> Behaviors.receiveMessage(job -> {
                    if (job == open) {
                        return unstash.apply(stash);
                    }
                    stash.stash(job);
                    return Behaviors.same();
                }));
    }

    private ActorRef<Job> spawnUnstashing(Lease parent, Job... jobs) throws Exception {
        ActorRef<Job> actor = system.spawn(leased(
                parent, own -> stashingUntilOpen(stash -> LeaseBehaviors.unstashAll(own, stash, Jobs.runner()))));
        List.of(jobs).forEach(actor::tell);
        actor.tell(open);
        return actor;
    }

    /** Stops are sent in order, so once a later one has worked, an earlier one has been sent too. */
    private static void assertNotStopped(ActorRef<Job> actor) throws Exception {
        ActorRef<Job> marker = system.spawn(Jobs.runner());
        PekkoLeases.bind(Lease.background().withTimeout(Duration.ZERO), system, marker);
        system.awaitTermination(marker);
        assertEquals("alive", Jobs.call(actor, context -> "alive"));
    }

    @ParameterizedTest
    @EnumSource(Reason.class)
    void theParentsEndStopsAnActorThatIsBackingOff(Reason reason, CancellableLease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(leased(parent, own -> Jobs.runner()), BACKOFF));
        actor.tell(Jobs.failing(failure));
        endingOf(next(leases));

        parent.cancel(reason, null);

        system.awaitTermination(actor);
    }

    @Test
    void theParentsDeadlineStopsAnActorThatIsBackingOffFromItsSetup(Lease root, ManualClock clock) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(
                leased(root.withTimeout(HOUR), own -> Behaviors.setup(Jobs.failing(failure)::run)), BACKOFF));
        endingOf(next(leases));

        clock.advance(HOUR);

        system.awaitTermination(actor);
    }

    @Test
    void theParentsEndStopsAnActorThatIsBackingOffFromAnUnstashedMessage(CancellableLease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(
                leased(parent, own -> stashingUntilOpen(stash -> stash.unstashAll(Jobs.runner()))), BACKOFF));
        actor.tell(Jobs.failing(failure));
        actor.tell(open);
        endingOf(next(leases));

        parent.cancel();

        system.awaitTermination(actor);
    }

    @Test
    void anActorThatCancelsItsParentOnRestartStops(CancellableLease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(leased(parent, own -> onRestart(parent::cancel)), BACKOFF));

        actor.tell(Jobs.failing(failure));

        system.awaitTermination(actor);
    }

    @Test
    void aParentThatLastsForOneIncarnationDoesNotStopTheNext(Lease root) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(
                Behaviors.setup(context -> {
                    CancellableLease parent = root.withCancel();
                    return leased(parent, own -> onRestart(parent::close));
                }),
                SupervisorStrategy.restart()));

        assertRestarts(actor);
    }

    private static Behavior<Job> onRestart(Runnable action) {
        return Behaviors.receive((context, job) -> job.run(context), (context, signal) -> {
            if (signal instanceof PreRestart) {
                action.run();
            }
            return Behaviors.same();
        });
    }

    @Test
    void nestedLeasesRestartTogether(Lease parent) throws Exception {
        assertRestarts(system.spawn(supervised(
                LeaseBehaviors.defer(parent, outer -> leased(outer.withTimeout(HOUR), own -> Jobs.runner())),
                SupervisorStrategy.restart())));
    }

    private void assertRestarts(ActorRef<Job> actor) throws Exception {
        Lease first = next(leases);

        actor.tell(Jobs.failing(failure));

        assertEquals(Optional.of(failure), endingOf(first).cause());
        assertTrue(next(leases).isActive());
        assertNotStopped(actor);
        actor.tell(Jobs.STOP);
    }

    @Test
    void restartsLeaveNoListenerBehind(Lease parent) throws Exception {
        ActorRef<Job> actor =
                system.spawn(supervised(leased(parent, own -> Jobs.runner()), SupervisorStrategy.restart()));
        int listeners = Jobs.call(actor, context -> LeaseTree.of(parent).listeners());

        for (int i = 0; i < 100; i++) {
            actor.tell(Jobs.failing(failure));
        }

        assertEquals(
                listeners,
                Jobs.<Integer>call(actor, context -> LeaseTree.of(parent).listeners()));
        actor.tell(Jobs.STOP);
    }

    @Test
    void anActorThatIsStoppedWhileBackingOffLeavesNoListenerBehind(Lease parent) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(leased(parent, own -> Jobs.runner()), BACKOFF));
        actor.tell(Jobs.failing(failure));
        endingOf(next(leases));
        assertNotEquals(0, LeaseTree.of(parent).listeners());

        Adapter.toClassic(actor).tell(PoisonPill.getInstance(), null);

        until("the listener goes", () -> LeaseTree.of(parent).listeners() == 0);
    }

    @Test
    void aFilterInsideTheSupervisorChecksWhatWaitedOutTheRestart(CancellableLease request) throws Exception {
        ActorRef<Job> actor = system.spawn(supervised(
                LeaseBehaviors.dropEnded(Request.class, Request::lease, Jobs.runner()), SupervisorStrategy.restart()));
        // The supervisor stashes messages until the children have stopped.
        CountDownLatch child = Jobs.block(Jobs.call(actor, context -> context.spawnAnonymous(Jobs.runner())));
        actor.tell(Jobs.failing(failure));
        actor.tell(new Request(request, handled));
        actor.tell(new Request(Lease.background(), handled));

        request.cancel();
        child.countDown();

        assertEquals(1, Jobs.<Integer>call(actor, context -> handled.get()));
    }

    @Test
    void resumingAfterAnUnstashedMessageKeepsTheLeaseTheFilterAndTheNewState(CancellableLease parent) throws Exception {
        Behavior<Job> filtered = LeaseBehaviors.dropEnded(
                Request.class, Request::lease, stashingUntilOpen(stash -> stash.unstashAll(Jobs.runner())));
        ActorRef<Job> actor = system.spawn(supervised(leased(parent, own -> filtered), SupervisorStrategy.resume()));
        Lease own = next(leases);
        actor.tell(context -> {
            throw new IOException("a checked failure");
        });
        actor.tell(open);

        actor.tell(new Request(parent.withTimeout(Duration.ZERO), handled));

        assertEquals(0, Jobs.<Integer>call(actor, context -> handled.get()));
        assertTrue(own.isActive());
        actor.tell(Jobs.STOP);
        assertEquals(Optional.empty(), endingOf(own).cause());
    }

    @Test
    void unstashingStopsWithTheLeaseAndPublishesTheRest(CancellableLease parent) throws Exception {
        Inbox<DeadLetter> deadLetters = system.subscribe(DeadLetter.class);
        Job last = Jobs.doing(context -> handled.incrementAndGet());

        system.awaitTermination(
                spawnUnstashing(parent, counted, Jobs.doing(context -> parent.cancel()), counted, last));

        assertEquals(1, handled.get());
        awaitDeadLetter(deadLetters, last);
    }

    @Test
    void unstashingEndsWhenAMessageStopsTheActor(Lease parent) throws Exception {
        Inbox<DeadLetter> deadLetters = system.subscribe(DeadLetter.class);

        system.awaitTermination(spawnUnstashing(parent, Jobs.STOP, counted));

        assertEquals(0, handled.get());
        awaitDeadLetter(deadLetters, counted);
    }

    private static void awaitDeadLetter(Inbox<DeadLetter> deadLetters, Job job) throws InterruptedException {
        until("it is published", () -> deadLetters.messages().stream().anyMatch(letter -> letter.message() == job));
    }

    @Test
    void unstashingFollowsChangesOfBehaviorAndLeavesWhatIsStashedAgain(Lease parent) throws Exception {
        AtomicReference<StashBuffer<Job>> buffer = new AtomicReference<>();
        ActorRef<Job> actor = system.spawn(stashingUntilOpen(stash -> {
            buffer.set(stash);
            return LeaseBehaviors.unstashAll(parent, stash, Jobs.runner());
        }));
        actor.tell(Jobs.doing(context -> buffer.get().stash(counted)));
        actor.tell(context -> Behaviors.receive((same, job) -> {
            handled.addAndGet(10);
            return Jobs.runner();
        }));
        actor.tell(counted);
        actor.tell(counted);
        actor.tell(open);

        assertEquals(
                List.of(11, 1),
                Jobs.call(actor, context -> List.of(handled.get(), buffer.get().size())));
    }

    @Test
    void aChildThatTheSameEndingStopsFirstDoesNotCrashItsParent(CancellableLease session) throws Exception {
        CompletableFuture<Terminated> outcome = new CompletableFuture<>();
        CompletableFuture<ActorRef<Job>> child = new CompletableFuture<>();
        system.spawn(Behaviors.<Job>setup(guardian -> {
            guardian.watch(guardian.spawnAnonymous(leased(
                    session,
                    own -> Behaviors.setup(parent -> {
                        child.complete(LeaseBehaviors.spawn(own, parent, Jobs.runner(), "child"));
                        parent.watch(child.join());
                        return Jobs.runner();
                    }))));
            return Behaviors.receiveSignal((context, signal) -> {
                if (signal instanceof Terminated terminated) {
                    outcome.complete(terminated);
                }
                return Behaviors.same();
            });
        }));
        Jobs.call(resultOf(child), context -> "started");
        session.onEnd(
                ending -> { // holds back the listeners that would stop the two
                    child.join().tell(counted);
                    assertDoesNotThrow(() -> resultOf(outcome));
                });

        session.cancel();

        assertFalse(resultOf(outcome) instanceof ChildFailed);
    }
}
