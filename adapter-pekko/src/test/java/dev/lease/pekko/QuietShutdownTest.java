package dev.lease.pekko;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.Done;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.apache.pekko.actor.DeadLetter;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each child is watched by a parent that does not handle its termination, and would crash if it went first. */
class QuietShutdownTest {

    static final class Idle extends AbstractActor {
        @Override
        public Receive createReceive() {
            return emptyBehavior();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"before-actor-system-terminate", "service-unbind"})
    void noActorIsStoppedAheadOfItsParent(String phase) throws Exception {
        try (TestSystem system = new TestSystem("lease.pekko.shutdown-phase = " + phase)) {
            Lease systemLease = PekkoLeases.systemLease(system);
            Lease service = systemLease.withCancel("service");
            CompletableFuture<Lease> own = new CompletableFuture<>();
            ActorRef<Job> parent = system.spawn(LeaseBehaviors.defer(Lease.background(), lease -> {
                own.complete(lease);
                return Jobs.runner();
            }));
            List<ActorRef<Job>> children = new ArrayList<>();
            for (Lease lease : List.of(systemLease, service, resultOf(own))) {
                children.add(watched(parent, context -> context.spawnAnonymous(leased(lease, Jobs.runner()))));
                ActorRef<Job> bound = watched(parent, context -> context.spawnAnonymous(Jobs.runner()));
                PekkoLeases.bind(lease, system, bound);
                children.add(bound);
                watched(parent, context -> Adapter.toTyped(classicChild(lease, context)));
            }
            for (ActorRef<Job> child : children) {
                Jobs.call(child, context -> "started");
            }
            CompletableFuture<Done> checked = new CompletableFuture<>();
            CoordinatedShutdown.get(system)
                    .addTask("before-actor-system-terminate", "hold", (Supplier<CompletionStage<Done>>) () -> checked);

            system.typed.terminate();
            try {
                assertEquals(Reason.SHUTDOWN, endingOf(resultOf(own)).reason());
                AtomicBoolean startedLate = new AtomicBoolean();
                Inbox<DeadLetter> deadLetters = system.subscribe(DeadLetter.class);
                Behavior<Job> late = leased(Lease.background(), Behaviors.setup(context -> {
                    startedLate.set(true);
                    return Jobs.runner();
                }));
                watched(parent, context -> context.spawnAnonymous(late)).tell(Jobs.STOP);
                assertSame(Jobs.STOP, deadLetters.next().message());
                assertOtherEndingsStillStop(system);

                for (ActorRef<Job> child : children) {
                    assertEquals("alive", Jobs.call(child, context -> "alive"));
                }
                assertEquals(
                        10,
                        Jobs.<Integer>call(
                                parent, context -> context.getChildren().size()));
                assertFalse(startedLate.get());
            } finally {
                checked.complete(Done.done());
            }
        }
    }

    /** Stops are sent in order, so this also flushes any that should not have been sent. */
    private static void assertOtherEndingsStillStop(TestSystem system) throws Exception {
        ActorRef<Job> actor = system.spawn(Jobs.runner());
        PekkoLeases.bind(Lease.background().withTimeout(Duration.ZERO), system, actor);
        system.awaitTermination(actor);
    }

    private static Behavior<Job> leased(Lease lease, Behavior<Job> behavior) {
        return LeaseBehaviors.defer(lease, own -> behavior);
    }

    private static org.apache.pekko.actor.ActorRef classicChild(Lease lease, ActorContext<Job> context) {
        return ClassicLeases.actorOf(
                lease,
                context.getSystem(),
                Adapter.toClassic(context),
                own -> Props.create(Idle.class, Idle::new),
                "classic-" + context.getChildren().size());
    }

    private static ActorRef<Job> watched(ActorRef<Job> parent, Function<ActorContext<Job>, ActorRef<Job>> spawn)
            throws Exception {
        return Jobs.call(parent, context -> {
            ActorRef<Job> child = spawn.apply(context);
            context.watch(child);
            return child;
        });
    }

    @Test
    void aStashIsEmptiedToTheEndAndABlockedListenerHoldsUpOnlyItsPhase() throws Exception {
        try (TestSystem system =
                new TestSystem("pekko.coordinated-shutdown.phases.before-actor-system-terminate.timeout = 50ms")) {
            CountDownLatch terminated = new CountDownLatch(1);
            Lease systemLease = PekkoLeases.systemLease(system);
            systemLease.onEnd(ending -> assertDoesNotThrow(() -> await(terminated)));
            AtomicBoolean handled = new AtomicBoolean();
            CountDownLatch unstashing = new CountDownLatch(1);
            system.spawn(Behaviors.<Job>withStash(2, stash -> {
                stash.stash(context -> {
                    unstashing.countDown();
                    systemLease.await();
                    return Behaviors.same();
                });
                stash.stash(Jobs.doing(context -> handled.set(true)));
                return LeaseBehaviors.unstashAll(systemLease, stash, Jobs.runner());
            }));
            await(unstashing);

            system.terminate();
            terminated.countDown();

            assertTrue(handled.get());
        }
    }
}
