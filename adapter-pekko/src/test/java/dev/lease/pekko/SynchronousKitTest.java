package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.pekko.AskTest.Question;
import dev.lease.pekko.Jobs.Job;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.pekko.actor.testkit.typed.javadsl.BehaviorTestKit;
import org.apache.pekko.actor.testkit.typed.javadsl.TestInbox;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Everything that an actor may call, in {@link BehaviorTestKit}, which has no actor system behind it. */
@ExtendWith(LeaseExtension.class)
class SynchronousKitTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    private final List<String> handled = new ArrayList<>();

    private Behavior<String> recording() {
        return Behaviors.receiveMessage(message -> {
            handled.add(message);
            return Behaviors.same();
        });
    }

    private BehaviorTestKit<String> starting(Consumer<ActorContext<String>> setup) {
        return BehaviorTestKit.create(Behaviors.setup(context -> {
            setup.accept(context);
            return recording();
        }));
    }

    private static String outcome(String value, Throwable error) {
        return error == null ? value : Ending.find(error).orElseThrow().reason().name();
    }

    @Test
    void anActorStopsAtItsFirstMessageAfterTheEnd(CancellableLease parent) {
        BehaviorTestKit<String> kit = BehaviorTestKit.create(LeaseBehaviors.defer(parent, own -> recording()));

        kit.run("in time");
        parent.cancel();
        kit.run("too late");

        assertEquals(List.of("in time"), handled);
        assertFalse(kit.isAlive());
    }

    @Test
    void aRestartGivesANewLease(Lease parent) {
        List<Lease> leases = new ArrayList<>();
        Behavior<Job> leased = LeaseBehaviors.defer(parent, own -> {
            leases.add(own);
            return Jobs.runner();
        });
        BehaviorTestKit<Job> kit =
                BehaviorTestKit.create(Behaviors.supervise(leased).onFailure(SupervisorStrategy.restart()));

        kit.run(Jobs.failing(new IllegalStateException("failure")));

        assertEquals(List.of(false, true), leases.stream().map(Lease::isActive).toList());
        kit.run(Jobs.STOP);
    }

    @Test
    void aSpawnedChildHasItsLease(CancellableLease lease) {
        List<ActorRef<String>> children = new ArrayList<>();
        BehaviorTestKit<String> child = starting(
                        context -> children.add(LeaseBehaviors.spawn(lease, context, recording(), "child")))
                .childTestKit(children.get(0));

        lease.cancel();
        child.run("too late");

        assertFalse(child.isAlive());
    }

    @Test
    void filtersAndUnstashingWork(CancellableLease parent) {
        Lease ended = parent.withTimeout(Duration.ZERO);
        Behavior<String> ready = LeaseBehaviors.dropEnded(
                String.class, text -> text.equals("stale") ? ended : parent, Behaviors.receiveMessage(text -> {
                    handled.add(text);
                    parent.cancel();
                    return Behaviors.same();
                }));
        BehaviorTestKit<String> kit = BehaviorTestKit.create(LeaseBehaviors.defer(
                parent,
                own -> Behaviors.withStash(
                        3,
                        stash -> Behaviors.receiveMessage(text -> {
                            stash.stash(text);
                            return stash.isFull() ? LeaseBehaviors.unstashAll(own, stash, ready) : Behaviors.same();
                        }))));

        List.of("stale", "fresh", "too late").forEach(kit::run);

        assertEquals(List.of("fresh"), handled);
        assertFalse(kit.isAlive());
    }

    @Test
    void timersFollowTheLeasesClock(CancellableLease lease, ManualClock clock) {
        BehaviorTestKit<String> kit = starting(context -> {
            LeaseBehaviors.startSingleTimer(lease, context, "once", SECOND.dividedBy(2));
            LeaseBehaviors.startTimerWithFixedDelay(lease, context, "tick", SECOND, ending -> "over");
        });

        clock.advance(SECOND);
        clock.advance(SECOND);
        lease.cancel();

        assertEquals(List.of("once", "tick", "tick", "over"), kit.selfInbox().getAllReceived());
    }

    @Test
    void outcomesArriveInTheInbox(Lease lease, ManualClock clock) {
        CompletableFuture<String> work = new CompletableFuture<>();
        BehaviorTestKit<String> kit = starting(context -> {
            LeaseBehaviors.pipeToSelf(lease, context, child -> work, SynchronousKitTest::outcome);
            LeaseBehaviors.pipeToSelf(
                    lease, SECOND, context, child -> new CompletableFuture<String>(), SynchronousKitTest::outcome);
        });

        work.complete("value");
        clock.advance(SECOND);
        kit.runOne();
        kit.runOne();

        assertEquals(List.of("value", "TIMED_OUT"), handled);
    }

    @Test
    void anInboxCanBeAsked(Lease lease, ManualClock clock) {
        TestInbox<Question<String>> target = TestInbox.create();
        List<String> discarded = new ArrayList<>();
        BehaviorTestKit<String> kit = starting(context -> {
            LeaseBehaviors.ask(lease, context, target.getRef(), Question<String>::new, SynchronousKitTest::outcome);
            LeaseBehaviors.<String, String>pipeToSelf(
                    lease,
                    SECOND,
                    context,
                    own -> PekkoLeases.ask(
                            own, context.getSystem(), target.getRef(), Question<String>::new, discarded::add),
                    SynchronousKitTest::outcome,
                    discarded::add);
        });

        target.receiveMessage().replyTo().tell("answer");
        clock.advance(SECOND);
        target.receiveMessage().replyTo().tell("late");

        assertEquals(List.of("answer", "TIMED_OUT"), kit.selfInbox().getAllReceived());
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void whatTakesTheSystemAcceptsTheKits(CancellableLease lease) {
        List<Lease> derived = new ArrayList<>();
        BehaviorTestKit<String> kit = starting(context -> {
            assertTrue(PekkoLeases.systemLease(context.getSystem()).isActive());
            PekkoLeases.bind(lease, context.getSystem(), context.getSelf());
            PekkoLeases.tellOnEnd(lease, context.getSystem(), context.getSelf(), ending -> "over");
            derived.add(PekkoLeases.untilTerminated(lease, context.getSystem(), context.getSelf()));
            derived.add(RemoteLease.of(lease.withTimeout(SECOND), context.getSystem())
                    .toLease(lease, context.getSystem()));
        });
        assertEquals(Optional.of(SECOND), derived.get(1).remaining());

        lease.cancel();

        assertEquals(List.of("over"), kit.selfInbox().getAllReceived());
        assertTrue(derived.stream().noneMatch(Lease::isActive));
    }
}
