package dev.lease.pekko;

import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.failureOf;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.pekko.actor.DeadLetter;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class AskTest {
    record Question<R>(Lease lease, ActorRef<R> replyTo) {}

    @AutoClose
    static final TestSystem system = new TestSystem();

    private Inbox<Question<String>> actor;

    @BeforeEach
    void spawn() throws Exception {
        actor = system.inbox();
    }

    private CompletableFuture<String> ask(Lease lease) {
        return PekkoLeases.ask(lease, system, actor.ref(), Question::new);
    }

    @Test
    void aLeaseWithNoDeadlineWorks() throws Exception {
        CompletableFuture<String> reply = ask(Lease.background());
        Question<String> question = actor.next();
        question.replyTo().tell("answer");

        assertEquals("answer", resultOf(reply));
        assertEquals(Reason.CLOSED, endingOf(question.lease()).reason());
    }

    @Test
    void aDeadlineBeyondTheSchedulersCeilingWorksWithTheShortestTick(Lease lease, ManualClock clock) throws Exception {
        try (TestSystem fine = new TestSystem("pekko.scheduler.tick-duration = 1ms")) {
            Inbox<Question<String>> target = fine.inbox();
            CompletableFuture<String> reply =
                    PekkoLeases.ask(lease, Duration.ofDays(10_000), fine, target.ref(), Question::new);
            clock.advance(Duration.ofDays(9_999));
            target.next().replyTo().tell("answer");

            assertEquals("answer", resultOf(reply));
        }
    }

    @Test
    void theLeasesClockDoesTheTiming(Lease lease, ManualClock clock) throws Exception {
        CompletableFuture<String> reply = ask(lease.withTimeout(Duration.ofNanos(2)));
        Question<String> question = actor.next();
        clock.advance(Duration.ofNanos(1));
        assertEquals(Optional.of(Duration.ofNanos(1)), question.lease().remaining());
        assertFalse(reply.isDone());

        clock.advance(Duration.ofNanos(1));

        assertInstanceOf(DeadlineExceededException.class, failureOf(reply));
    }

    @Test
    void aSpentBudgetSendsNothing(Lease lease) {
        CompletableFuture<String> reply = PekkoLeases.ask(lease, Duration.ZERO, system, actor.ref(), (child, to) -> {
            throw new AssertionError("the message was made");
        });

        assertEquals(Reason.TIMED_OUT, endingOf(reply).reason());
    }

    @Test
    void cancellingEndsTheChildAndReleasesTheReplyReference(Lease lease) throws Exception {
        CompletableFuture<String> reply = ask(lease);
        Question<String> question = actor.next();

        reply.cancel(false);

        assertEquals(Reason.CANCELLED, endingOf(question.lease()).reason());
        system.awaitTermination(question.replyTo());
        assertTrue(lease.isActive());
    }

    @Test
    void aLateReplyIsTheOnlyDeadLetter(CancellableLease lease) throws Exception {
        try (TestSystem quiet = new TestSystem()) {
            Inbox<DeadLetter> deadLetters = quiet.subscribe(DeadLetter.class);
            Inbox<Question<String>> target = quiet.inbox();
            CompletableFuture<String> reply = PekkoLeases.ask(lease, quiet, target.ref(), Question::new);
            Question<String> question = target.next();
            lease.cancel();

            question.replyTo().tell("late");

            assertEquals(Reason.CANCELLED, endingOf(reply).reason());
            assertEquals("late", deadLetters.next().message());
        }
    }

    @Test
    void aDeadTargetIsNotReportedAsAMissedDeadline(Lease lease) throws Exception {
        ActorRef<Question<String>> dead = system.spawn(Behaviors.setup(context -> Behaviors.stopped()));
        system.awaitTermination(dead);

        Throwable failure = failureOf(PekkoLeases.<Question<String>, String>ask(lease, system, dead, Question::new));

        assertInstanceOf(TimeoutException.class, failure);
        assertEquals(Optional.empty(), Ending.find(failure));
    }

    @Test
    void aTargetThatDiesMidwayEndsAnAskUnderItsLease(Lease lease) throws Exception {
        ActorRef<Question<String>> dying = system.spawn(Behaviors.receiveMessage(question -> Behaviors.stopped()));
        Lease whileAlive = PekkoLeases.untilTerminated(lease, system, dying);

        CompletableFuture<String> reply = PekkoLeases.ask(whileAlive, system, dying, Question::new);

        assertTrue(endingOf(reply).originatedAt(whileAlive));
    }

    @Test
    void aMessageFunctionThatThrowsFailsTheAskAndReleasesTheReplyReference(Lease lease) throws Exception {
        IllegalStateException broken = new IllegalStateException("broken");
        AtomicReference<ActorRef<String>> reference = new AtomicReference<>();

        CompletableFuture<String> reply = PekkoLeases.ask(lease, system, actor.ref(), (child, replyTo) -> {
            reference.set(replyTo);
            throw broken;
        });

        assertSame(broken, failureOf(reply));
        system.awaitTermination(reference.get());
    }

    @Test
    void aNullMessageIsNamed(Lease lease) {
        Throwable failure = failureOf(PekkoLeases.ask(lease, system, actor.ref(), (child, replyTo) -> null));

        assertEquals("the message function returned null", failure.getMessage());
    }

    @Test
    void theAskersCallbacksDoNotRunOnTheReplyingThread(Lease lease) throws Exception {
        CompletableFuture<Thread> callback = new CompletableFuture<>();
        var unused = ask(lease).thenRun(() -> callback.complete(Thread.currentThread()));

        actor.next().replyTo().tell("answer");

        assertNotSame(Thread.currentThread(), resultOf(callback));
    }

    @Test
    void aStatusReplyIsUnwrapped(Lease lease) throws Exception {
        Inbox<Question<StatusReply<String>>> target = system.inbox();
        IOException error = new IOException("no");

        CompletableFuture<String> success = PekkoLeases.askWithStatus(lease, system, target.ref(), Question::new);
        target.next().replyTo().tell(StatusReply.success("yes"));
        CompletableFuture<String> failure =
                PekkoLeases.askWithStatus(lease, Duration.ofSeconds(1), system, target.ref(), Question::new);
        target.next().replyTo().tell(StatusReply.error(error));

        assertEquals("yes", resultOf(success));
        assertSame(error, failureOf(failure));
    }
}
