package dev.lease.pekko;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.endingOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFutures;
import dev.lease.pekko.AskTest.Question;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.Done;
import org.apache.pekko.NotUsed;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;
import org.apache.pekko.stream.javadsl.Flow;
import org.apache.pekko.stream.javadsl.Source;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The hooks for replies, outcomes and elements that nobody will get. */
@ExtendWith(LeaseExtension.class)
class DiscardTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @AutoClose
    static final TestSystem system = new TestSystem();

    private final BlockingQueue<Object> discarded = new LinkedBlockingQueue<>();

    @Test
    void everyAskHandsItsLateReplyToTheHook(CancellableLease lease) throws Exception {
        Inbox<Question<String>> plain = system.inbox();
        Inbox<Question<StatusReply<String>>> status = system.inbox();
        var classic = Adapter.toClassic(system.spawn(Behaviors.<Object>receive((context, reply) -> {
            var asker = Adapter.toClassic(context).sender();
            lease.onEnd(system.typed.executionContext(), ending -> asker.tell(reply, null));
            return Behaviors.same();
        })));
        Consumer<Object> hook = discarded::add;
        Function<Lease, CompletableFuture<String>> plainAsk =
                own -> PekkoLeases.ask(own, system, plain.ref(), Question<String>::new, hook);
        Function<Lease, CompletableFuture<String>> statusAsk =
                own -> PekkoLeases.askWithStatus(own, system, status.ref(), Question<StatusReply<String>>::new, hook);
        List<Function<Lease, ? extends CompletableFuture<?>>> kinds = List.of(
                plainAsk,
                statusAsk,
                own -> ClassicLeases.ask(own, system, classic, child -> "late", hook),
                own -> ClassicLeases.askWithStatus(own, system, classic, child -> StatusReply.success("late"), hook));
        List<CompletableFuture<?>> asks = new ArrayList<>();
        for (var ask : kinds) {
            asks.add(ask.apply(lease));
            asks.add(LeaseFutures.<Object>defer(lease, SECOND, ask, hook));
        }
        BiFunction<String, Throwable, Job> ignored = (value, error) -> Jobs.doing(context -> {});
        Jobs.call(system.spawn(Jobs.runner()), context -> {
            for (var ask : List.of(plainAsk, statusAsk)) {
                LeaseBehaviors.pipeToSelf(lease, context, ask, ignored, hook);
                LeaseBehaviors.pipeToSelf(lease, SECOND, context, ask, ignored, hook);
            }
            return "asked";
        });

        lease.cancel();
        for (int i = 0; i < 4; i++) {
            plain.next().replyTo().tell("late");
            status.next().replyTo().tell(StatusReply.success("late"));
        }

        asks.forEach(ask -> assertEquals(Reason.CANCELLED, endingOf(ask).reason()));
        for (int i = 0; i < 12; i++) {
            assertEquals("late", next(discarded));
        }
    }

    @Test
    void aReplyThatRacesATimeoutAroundItsAskIsDeliveredOrDiscardedOnce(Lease lease, ManualClock clock)
            throws Exception {
        Inbox<Question<Integer>> target = system.inbox();
        for (int round = 0; round < 200; round++) {
            CompletableFuture<Integer> reply = LeaseFutures.<Integer>defer(
                    lease,
                    SECOND,
                    own -> PekkoLeases.ask(own, system, target.ref(), Question<Integer>::new, discarded::add),
                    discarded::add);
            var unused = reply.thenAccept(discarded::add);

            target.next().replyTo().tell(round);
            clock.advance(SECOND);

            assertEquals(round, next(discarded));
        }
        assertNull(discarded.poll());
    }

    @Test
    void anAskThatIsNeverAnsweredLetsGoAfterTheWindow(Lease lease) throws Exception {
        try (TestSystem brief = new TestSystem("lease.pekko.discard-window = 20ms")) {
            Inbox<Question<String>> target = brief.inbox();

            PekkoLeases.ask(lease, brief, target.ref(), Question<String>::new, discarded::add)
                    .cancel(false);

            brief.awaitTermination(target.next().replyTo());
            assertNull(discarded.poll());
        }
    }

    @Test
    void aNegativeWindowIsNamed() {
        try (TestSystem wrong = new TestSystem("lease.pekko.discard-window = -1s")) {
            String message = assertThrows(IllegalArgumentException.class, () -> PekkoLeases.systemLease(wrong))
                    .getMessage();

            assertTrue(message.startsWith("lease.pekko.discard-window must be between zero and"), message);
        }
    }

    @Test
    void anOutcomeInTheMailboxOfAnActorThatStopsIsDiscardedAndOneThatIsHandledIsNot(Lease lease) throws Exception {
        ActorRef<Job> actor = system.spawn(Jobs.runner());

        actor.tell(Jobs.doing(context -> {
            for (String value : List.of("handled", "lost")) {
                LeaseBehaviors.<Job, String>pipeToSelf(
                        lease,
                        context,
                        child -> CompletableFuture.completedFuture(value),
                        (result, error) -> Jobs.STOP,
                        discarded::add);
            }
        }));

        assertEquals("lost", next(discarded));
        assertNull(discarded.poll());
    }

    @Test
    void aNullInThatMailboxIsDiscardedToo(Lease lease) throws Exception {
        ActorRef<Job> actor = system.spawn(Jobs.runner());

        actor.tell(Jobs.doing(context -> {
            for (String name : List.of("handled", "lost")) {
                LeaseBehaviors.<Job, Void>pipeToSelf(
                        lease,
                        context,
                        child -> CompletableFuture.completedFuture(null),
                        (result, error) -> Jobs.STOP,
                        nothing -> discarded.add(name));
            }
        }));

        assertEquals("lost", next(discarded));
    }

    @ParameterizedTest
    @ValueSource(strings = {"guard", "deferSource", "timedSource", "deferFlow", "timedFlow"})
    void theElementThatMeetsTheEndIsDiscarded(String bridge, CancellableLease lease) throws Exception {
        Flow<Integer, Integer, NotUsed> work = Flow.fromFunction(number -> {
            if (number == 3) {
                lease.cancel();
            }
            return number;
        });
        Source<Integer, NotUsed> numbers = Source.range(1, 10);
        Consumer<Integer> hook = discarded::add;
        Source<Integer, ?> bound = switch (bridge) {
            case "guard" -> numbers.via(work).via(LeaseStreams.guard(lease, hook));
            case "deferSource" -> LeaseStreams.deferSource(lease, child -> numbers.via(work), hook);
            case "timedSource" -> LeaseStreams.deferSource(lease, SECOND, child -> numbers.via(work), hook);
            case "deferFlow" -> numbers.via(LeaseStreams.deferFlow(lease, child -> work, hook));
            default -> numbers.via(LeaseStreams.deferFlow(lease, SECOND, child -> work, hook));
        };
        List<Integer> delivered = new CopyOnWriteArrayList<>();

        assertEquals(
                Reason.CANCELLED,
                endingOf(bound.runForeach(delivered::add, system)).reason());

        assertEquals(List.of(1, 2), delivered);
        assertEquals(3, next(discarded));
        assertNull(discarded.poll());
    }

    @Test
    void everyElementOfABusyStreamIsDeliveredOrDiscarded(Lease root) throws Exception {
        for (int round = 0; round < 100; round++) {
            CancellableLease lease = root.withCancel();
            AtomicInteger unreleased = new AtomicInteger();
            CountDownLatch running = new CountDownLatch(round);
            Source<Integer, NotUsed> opening = Source.repeat(0).map(zero -> unreleased.incrementAndGet());
            CompletionStage<Done> run = LeaseStreams.deferSource(
                            lease, child -> opening, element -> unreleased.decrementAndGet())
                    .runForeach(
                            element -> {
                                unreleased.decrementAndGet();
                                running.countDown();
                            },
                            system);
            await(running);

            lease.cancel();

            endingOf(run);
            until("all are released", () -> unreleased.get() == 0);
        }
    }

    @Test
    void whatAHookThrowsIsReportedAndTheStreamStillFailsWithTheEnding(CancellableLease lease) throws Exception {
        RuntimeException broken = new IllegalStateException("broken");
        var previous = LeaseErrors.setHandler(discarded::add);
        try {
            CompletionStage<Done> run = Source.repeat(0)
                    .map(zero -> lease.cancel())
                    .via(LeaseStreams.<Boolean>guard(lease, element -> {
                        throw broken;
                    }))
                    .run(system);

            assertEquals(Reason.CANCELLED, endingOf(run).reason());
            assertSame(broken, next(discarded));
        } finally {
            LeaseErrors.setHandler(previous);
        }
    }
}
