package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.apache.pekko.actor.Dropped;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class EndedMessageFilterTest {
    record Request(Lease lease, AtomicInteger handled) implements Job {
        @Override
        public Behavior<Job> run(ActorContext<Job> context) {
            handled.incrementAndGet();
            return Behaviors.same();
        }
    }

    @AutoClose
    static final TestSystem system = new TestSystem();

    private final AtomicInteger handled = new AtomicInteger();

    @Test
    void noneOfTenThousandQueuedMessagesReachesTheHandler(Lease lease, ManualClock clock) throws Exception {
        AtomicInteger timedOut = new AtomicInteger();
        ActorRef<Job> actor = system.spawn(LeaseBehaviors.dropEnded(
                Request.class,
                Request::lease,
                Jobs.runner(),
                (request, ending) -> timedOut.addAndGet(ending.reason() == Reason.TIMED_OUT ? 1 : 0)));
        CountDownLatch release = Jobs.block(actor);
        Lease brief = lease.withTimeout(Duration.ofSeconds(1));
        for (int i = 0; i < 10_000; i++) {
            actor.tell(new Request(brief, handled));
        }
        AtomicInteger liveHandled = new AtomicInteger();
        actor.tell(new Request(lease, liveHandled));

        clock.advance(Duration.ofSeconds(1));
        release.countDown();

        Jobs.call(actor, context -> "drained");
        assertEquals(List.of(0, 10_000, 1), List.of(handled.get(), timedOut.get(), liveHandled.get()));
    }

    @Test
    void withoutAHookADroppedMessageIsPublished(CancellableLease lease) throws Exception {
        Inbox<Dropped> dropped = system.subscribe(Dropped.class);
        Request request = new Request(lease, handled);
        lease.cancel();

        system.spawn(LeaseBehaviors.dropEnded(Request.class, Request::lease, Jobs.runner()))
                .tell(request);

        Dropped event = dropped.next();
        assertSame(request, event.message());
        assertEquals(lease.ending().orElseThrow().toString(), event.reason());
    }

    @Test
    void wrappingEveryNextStateKeepsOneFilter(Lease lease) throws Exception {
        AtomicInteger checks = new AtomicInteger();
        ActorRef<Job> actor = system.spawn(rewrapping(checks));

        for (int i = 0; i < 100; i++) {
            actor.tell(new Request(lease, handled));
        }

        Jobs.call(actor, context -> "drained");
        assertEquals(100, checks.get());
    }

    private static Behavior<Job> rewrapping(AtomicInteger checks) {
        Function<Request, Lease> leaseOf = request -> {
            checks.incrementAndGet();
            return request.lease();
        };
        return LeaseBehaviors.dropEnded(Request.class, leaseOf, Behaviors.<Job>receive((context, job) -> {
            job.run(context);
            return rewrapping(checks);
        }));
    }

    @Test
    void aFilterAroundTheUnstashedBehaviorChecksStashedMessagesAgain(CancellableLease lease) throws Exception {
        Behavior<Job> ready = LeaseBehaviors.dropEnded(Request.class, Request::lease, Jobs.runner());
        Behavior<Job> waiting = Behaviors.withStash(
                1,
                stash -> Behaviors.receiveMessage(job -> {
                    stash.stash(job);
                    lease.cancel();
                    return stash.unstashAll(ready);
                }));
        ActorRef<Job> actor = system.spawn(LeaseBehaviors.dropEnded(Request.class, Request::lease, waiting));

        actor.tell(new Request(lease, handled));

        assertEquals(0, Jobs.<Integer>call(actor, context -> handled.get()));
    }

    record Transfer(List<Lease> parties, Job job) implements Job {
        @Override
        public Behavior<Job> run(ActorContext<Job> context) throws Exception {
            return job.run(context);
        }
    }

    private final AtomicInteger partiesChecked = new AtomicInteger();

    private Behavior<Job> whileWaiting(int party, Behavior<Job> behavior) {
        Function<Transfer, Lease> leaseOf = transfer -> {
            partiesChecked.incrementAndGet();
            return transfer.parties().get(party);
        };
        return LeaseBehaviors.dropEnded(Transfer.class, leaseOf, behavior);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2})
    void twoFiltersFromOnePlaceBothApplyHoweverManyTheNextStateHas(int rewrapped, Lease lease) throws Exception {
        ActorRef<Job> actor = system.spawn(whileWaiting(0, whileWaiting(1, Jobs.runner())));
        for (int i = 0; i < 10; i++) {
            actor.tell(context -> switch (rewrapped) {
                case 0 -> Jobs.runner();
                case 1 -> whileWaiting(1, Jobs.runner());
                default -> whileWaiting(0, whileWaiting(1, Jobs.runner()));
            });
        }
        Lease ended = lease.withTimeout(Duration.ZERO);
        Job counted = Jobs.doing(context -> handled.incrementAndGet());

        actor.tell(new Transfer(List.of(ended, lease), counted));
        actor.tell(new Transfer(List.of(lease, ended), counted));
        Jobs.call(actor, context -> partiesChecked.getAndSet(0));
        actor.tell(new Transfer(List.of(lease, lease), counted));

        assertEquals(List.of(1, 2), Jobs.call(actor, context -> List.of(handled.get(), partiesChecked.get())));
    }

    @Test
    void aFilterAroundASupervisorOutlastsOneThatALaterStateAdds(Lease lease) throws Exception {
        ActorRef<Job> actor = system.spawn(
                whileWaiting(0, Behaviors.supervise(Jobs.runner()).onFailure(SupervisorStrategy.restart())));
        actor.tell(context -> whileWaiting(0, Jobs.runner()));
        actor.tell(Jobs.failing(new IllegalStateException("failure")));

        actor.tell(new Transfer(List.of(lease.withTimeout(Duration.ZERO)), new Request(lease, handled)));

        assertEquals(0, Jobs.<Integer>call(actor, context -> handled.get()));
    }
}
