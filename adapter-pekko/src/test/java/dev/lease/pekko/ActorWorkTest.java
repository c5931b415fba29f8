package dev.lease.pekko;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.pekko.AskTest.Question;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.pattern.StatusReply;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The futures, asks and timers that an actor starts. */
@ExtendWith(LeaseExtension.class)
class ActorWorkTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @AutoClose
    static final TestSystem system = new TestSystem();

    private final BlockingQueue<Object> outcomes = new LinkedBlockingQueue<>();
    private final CompletableFuture<String> work = new CompletableFuture<>();
    private ActorRef<Job> actor;

    @BeforeEach
    void spawn() throws Exception {
        actor = system.spawn(Jobs.runner());
    }

    private void inActor(Consumer<ActorContext<Job>> action) throws Exception {
        Jobs.call(actor, context -> {
            action.accept(context);
            return "done";
        });
    }

    private Job recording(Object outcome) {
        return Jobs.doing(context -> outcomes.add(outcome));
    }

    private Job outcome(String value, Throwable error) {
        return recording(
                error instanceof LeaseEndedException ended
                        ? ended.ending().reason()
                        : error != null ? error : String.valueOf(value));
    }

    private Job ended(Ending ending) {
        return recording(ending.reason());
    }

    private void assertOutcomes(Object... expected) throws Exception {
        assertEquals(List.of(expected), Jobs.call(actor, context -> List.copyOf(outcomes)));
    }

    @Test
    void aValueArrivesAsAMessageEvenIfItIsNull(Lease lease) throws Exception {
        inActor(context -> LeaseBehaviors.pipeToSelf(lease, context, child -> work, this::outcome));

        work.complete(null);

        assertOutcomes("null");
    }

    @Test
    void whatTheWorkThrowsArrivesAsAMessage(Lease lease) throws Exception {
        RuntimeException failure = new IllegalStateException("failure");
        Function<Lease, CompletionStage<String>> throwing = child -> {
            throw failure;
        };

        inActor(context -> LeaseBehaviors.pipeToSelf(lease, context, throwing, this::outcome));

        assertOutcomes(failure);
    }

    @Test
    void aTimeoutCancelsTheWorkAndArrivesAsAMessage(Lease lease, ManualClock clock) throws Exception {
        inActor(context -> LeaseBehaviors.pipeToSelf(lease, SECOND, context, child -> work, this::outcome));

        clock.advance(SECOND);

        assertOutcomes(Reason.TIMED_OUT);
        assertTrue(work.isCancelled());
    }

    @Test
    void aLateValueIsDiscarded(CancellableLease lease) throws Exception {
        CompletableFuture<String> discarded = new CompletableFuture<>();
        inActor(context -> LeaseBehaviors.pipeToSelf(
                lease, context, child -> work.minimalCompletionStage(), this::outcome, discarded::complete));

        lease.cancel();
        work.complete("late");

        assertOutcomes(Reason.CANCELLED);
        assertEquals("late", resultOf(discarded));
    }

    @Test
    void theActorsTerminationCancelsItsWorkAndTimers(Lease lease, ManualClock clock) throws Exception {
        inActor(context -> {
            LeaseBehaviors.pipeToSelf(lease, context, child -> work, this::outcome);
            LeaseBehaviors.startSingleTimer(lease, context, recording("once"), SECOND, this::ended);
            LeaseBehaviors.startTimerWithFixedDelay(lease, context, recording("tick"), SECOND, this::ended);
        });
        assertEquals(2, clock.pendingTimers());

        actor.tell(Jobs.STOP);

        until("all is cancelled", () -> work.isCancelled() && clock.pendingTimers() == 0);
    }

    @Test
    void aReplyArrivesAsAMessage(Lease lease) throws Exception {
        Inbox<Question<String>> target = system.inbox();
        inActor(context -> LeaseBehaviors.ask(lease, context, target.ref(), Question<String>::new, this::outcome));

        target.next().replyTo().tell("answer");

        assertEquals("answer", next(outcomes));
    }

    @Test
    void aStatusReplyArrivesUnwrapped(Lease lease) throws Exception {
        Inbox<Question<StatusReply<String>>> target = system.inbox();
        inActor(context -> LeaseBehaviors.askWithStatus(
                lease, context, target.ref(), Question<StatusReply<String>>::new, this::outcome));

        target.next().replyTo().tell(StatusReply.success("answer"));

        assertEquals("answer", next(outcomes));
    }

    @Test
    void anAskThatTimesOutReleasesItsReplyReference(Lease lease, ManualClock clock) throws Exception {
        Inbox<Question<String>> target = system.inbox();
        inActor(context ->
                LeaseBehaviors.ask(lease, SECOND, context, target.ref(), Question<String>::new, this::outcome));

        clock.advance(SECOND);

        assertOutcomes(Reason.TIMED_OUT);
        system.awaitTermination(target.next().replyTo());
    }

    @Test
    void aSingleTimerSendsOneMessageAndNeverEarly(CancellableLease lease, ManualClock clock) throws Exception {
        inActor(context -> LeaseBehaviors.startSingleTimer(lease, context, recording("once"), SECOND, this::ended));
        clock.advance(SECOND.minusNanos(1));
        assertOutcomes();

        clock.advance(Duration.ofNanos(1));
        assertEquals(0, LeaseTree.of(lease).listeners());
        lease.cancel();

        assertOutcomes("once");
    }

    @Test
    void aSingleTimerReportsTheEndInstead(CancellableLease lease, ManualClock clock) throws Exception {
        inActor(context -> LeaseBehaviors.startSingleTimer(lease, context, recording("once"), SECOND, this::ended));

        lease.cancel();

        assertEquals(0, clock.pendingTimers());
        assertOutcomes(Reason.CANCELLED);
    }

    @Test
    void aRepeatingTimerTicksUntilTheDeadline(Lease lease, ManualClock clock) throws Exception {
        Lease brief = lease.withTimeout(SECOND.multipliedBy(3));
        inActor(context ->
                LeaseBehaviors.startTimerWithFixedDelay(brief, context, recording("tick"), SECOND, this::ended));

        for (int i = 0; i < 5; i++) {
            clock.advance(SECOND);
        }

        assertOutcomes("tick", "tick", Reason.TIMED_OUT);
    }

    @Test
    void timersWithNoLastMessageJustStop(CancellableLease lease, ManualClock clock) throws Exception {
        inActor(context -> {
            LeaseBehaviors.startSingleTimer(lease, context, recording("once"), SECOND.multipliedBy(2));
            LeaseBehaviors.startTimerWithFixedDelay(lease, context, recording("tick"), SECOND);
        });
        clock.advance(SECOND);

        lease.cancel();

        assertEquals(0, clock.pendingTimers());
        assertOutcomes("tick");
    }

    @Test
    void aRemovedTimerSendsNothingMore(CancellableLease lease, ManualClock clock) throws Exception {
        Registration timer = Jobs.call(
                actor,
                context -> LeaseBehaviors.startTimerWithFixedDelay(
                        lease, context, recording("tick"), SECOND, this::ended));
        clock.advance(SECOND);

        assertTrue(timer.remove());
        assertEquals(0, clock.pendingTimers());
        lease.cancel();

        assertOutcomes("tick");
    }

    @Test
    void aRepeatingTimerNeedsAPositiveDelay(Lease lease) throws Exception {
        inActor(context -> outcomes.add(assertThrows(
                        IllegalArgumentException.class,
                        () -> LeaseBehaviors.startTimerWithFixedDelay(
                                lease, context, Jobs.STOP, Duration.ZERO, this::ended))
                .getMessage()));

        assertOutcomes("the delay of a repeating timer must be positive: PT0S");
    }
}
