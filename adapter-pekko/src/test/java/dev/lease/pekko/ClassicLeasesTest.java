package dev.lease.pekko;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.failureOf;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.PoisonPill;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.Status;
import org.apache.pekko.pattern.StatusReply;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class ClassicLeasesTest {
    @AutoClose("terminate")
    static final ActorSystem system = ActorSystem.create("classic");

    record Received(Object message, ActorRef sender) {}

    /** Fails on an exception, and records everything else. */
    static final class Recorder extends AbstractActor {
        private final Queue<Received> received;

        Recorder(Queue<Received> received) {
            this.received = received;
        }

        @Override
        public Receive createReceive() {
            return receiveBuilder()
                    .match(Exception.class, failure -> {
                        throw failure;
                    })
                    .matchAny(message -> received.add(new Received(message, getSender())))
                    .build();
        }

        @Override
        public void postStop() {
            received.add(new Received("postStop", getSelf()));
        }
    }

    private final BlockingQueue<Received> received = new LinkedBlockingQueue<>();
    private final Props props = Props.create(Recorder.class, () -> new Recorder(received));

    @Test
    void theReplyGoesToTheSender(Lease lease) throws Exception {
        CompletableFuture<Object> reply = ClassicLeases.ask(lease, system, system.actorOf(props), child -> child);
        Received question = next(received);
        question.sender().tell("answer", ActorRef.noSender());

        assertEquals("answer", resultOf(reply));
        assertEquals(Reason.CLOSED, endingOf((Lease) question.message()).reason());
    }

    @Test
    void aStatusFailureFailsTheAsk(Lease lease) throws Exception {
        IOException error = new IOException("no");
        CompletableFuture<Object> reply = ClassicLeases.ask(lease, system, system.actorOf(props), child -> "question");
        next(received).sender().tell(new Status.Failure(error), ActorRef.noSender());

        assertSame(error, failureOf(reply));
    }

    @Test
    void aTimeoutReleasesTheSender(Lease lease, ManualClock clock) throws Exception {
        CompletableFuture<Object> reply =
                ClassicLeases.ask(lease, Duration.ofSeconds(1), system, system.actorOf(props), child -> "question");
        Lease senderAlive =
                ClassicLeases.untilTerminated(lease, system, next(received).sender());

        clock.advance(Duration.ofSeconds(1));

        assertEquals(Reason.TIMED_OUT, endingOf(reply).reason());
        assertEquals(Reason.CANCELLED, endingOf(senderAlive).reason());
    }

    @Test
    void aStatusReplyIsUnwrappedAndAnyOtherReplyIsNamed(Lease lease) throws Exception {
        ActorRef actor = system.actorOf(props);
        CompletableFuture<Object> proper = ClassicLeases.askWithStatus(lease, system, actor, child -> "question");
        next(received).sender().tell(StatusReply.success("yes"), actor);
        CompletableFuture<Object> bare =
                ClassicLeases.askWithStatus(lease, Duration.ofSeconds(1), system, actor, child -> "question");
        next(received).sender().tell("yes", actor);

        assertEquals("yes", resultOf(proper));
        assertEquals(
                "expected a StatusReply, but the reply is a java.lang.String",
                failureOf(bare).getMessage());
    }

    @Test
    void aPoisonPillOnEndStopsTheActor(CancellableLease lease) throws Exception {
        ClassicLeases.tellOnEnd(lease, system, system.actorOf(props), ending -> PoisonPill.getInstance());

        lease.cancel();

        assertEquals("postStop", next(received).message());
    }

    @Test
    void anActorsLeaseOutlivesARestartAndEndsOnStop(Lease lease) throws Exception {
        AtomicReference<Lease> own = new AtomicReference<>();
        ActorRef actor = ClassicLeases.actorOf(lease, system, system, keeping(own), "restarted");

        actor.tell(new IllegalStateException("restart"), ActorRef.noSender());
        actor.tell("still here", ActorRef.noSender());
        assertEquals("postStop", next(received).message());
        assertEquals("still here", next(received).message());
        assertTrue(own.get().isActive());

        system.stop(actor);
        assertEquals(Reason.CANCELLED, endingOf(own.get()).reason());
    }

    @Test
    void anActorLivesAsLongAsItsLease(CancellableLease lease) throws Exception {
        ClassicLeases.actorOf(lease, system, system, child -> props, "bound");

        lease.cancel();

        assertEquals("postStop", next(received).message());
        assertEquals(system.deadLetters(), ClassicLeases.actorOf(lease, system, system, child -> props, "unborn"));
    }

    @Test
    void aRefusedNameEndsTheLease(Lease lease) {
        AtomicReference<Lease> own = new AtomicReference<>();

        RuntimeException refusal = assertThrows(
                RuntimeException.class, () -> ClassicLeases.actorOf(lease, system, system, keeping(own), "a/b"));

        assertEquals(Optional.of(refusal), own.get().ending().orElseThrow().cause());
    }

    private Function<Lease, Props> keeping(AtomicReference<Lease> own) {
        return child -> {
            own.set(child);
            return props;
        };
    }
}
