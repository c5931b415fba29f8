package dev.lease.pekko;

import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.pekko.AskTest.Question;
import dev.lease.pekko.Jobs.Job;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import org.apache.pekko.Done;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class SystemLeaseTest {

    @Test
    void itEndsWhileActorsAreAliveAndTakesTheirLeasesWithIt(Lease parent) throws Exception {
        try (TestSystem system = new TestSystem()) {
            CompletableFuture<Lease> own = new CompletableFuture<>();
            ActorRef<Job> actor = system.spawn(LeaseBehaviors.defer(parent, lease -> {
                own.complete(lease);
                return Jobs.runner();
            }));
            Lease watch = PekkoLeases.untilTerminated(parent, system, actor);
            CountDownLatch busy = Jobs.block(actor);
            PekkoLeases.systemLease(system).onEnd(ending -> busy.countDown());

            system.terminate();

            for (Lease lease : List.of(PekkoLeases.systemLease(system), resultOf(own), watch)) {
                assertEquals(Reason.SHUTDOWN, endingOf(lease).reason());
            }
        }
    }

    @Test
    void thePhaseCanBeChosenAndStopMessagesStillWorkAfterIt(CancellableLease lease) throws Exception {
        try (TestSystem system = new TestSystem("lease.pekko.shutdown-phase = service-unbind")) {
            Lease systemLease = PekkoLeases.systemLease(system);
            Inbox<Reason> actor = system.inbox();
            PekkoLeases.tellOnEnd(lease, system, actor.ref(), Ending::reason);
            List<Object> seen = new CopyOnWriteArrayList<>();
            inPhase(system, "before-service-unbind", () -> seen.add(systemLease.isActive()));
            inPhase(system, "service-stop", () -> {
                seen.add(systemLease.isActive());
                lease.close();
                seen.add(assertDoesNotThrow(actor::next));
            });

            system.terminate();

            assertEquals(List.of(true, false, Reason.CLOSED), seen);
        }
    }

    @Test
    void anUnknownPhaseIsNamed() {
        try (TestSystem system = new TestSystem("lease.pekko.shutdown-phase = teatime")) {
            String message = assertThrows(IllegalArgumentException.class, () -> PekkoLeases.systemLease(system))
                    .getMessage();

            assertTrue(message.contains("teatime"), message);
        }
    }

    @Test
    void noAskHangsAfterTermination(Lease lease) throws Exception {
        assertAsksEndOnTermination(lease, "");
    }

    @Test
    void noAskHangsWhenCoordinatedShutdownIsOff(Lease lease) throws Exception {
        assertAsksEndOnTermination(lease, "pekko.coordinated-shutdown.run-by-actor-system-terminate = off");
    }

    private static void assertAsksEndOnTermination(Lease lease, String config) throws Exception {
        try (TestSystem system = new TestSystem(config)) {
            ActorRef<Question<String>> silent = system.spawn(Behaviors.ignore());
            CompletableFuture<String> typed = PekkoLeases.ask(lease, system, silent, Question::new);
            CompletableFuture<Object> classic = ClassicLeases.ask(lease, system, Adapter.toClassic(silent), child -> 1);

            system.terminate();
            CompletableFuture<String> late = PekkoLeases.ask(lease, system, silent, Question::new);

            for (CompletableFuture<?> ask : List.of(typed, classic, late)) {
                assertEquals(Reason.SHUTDOWN, endingOf(ask).reason());
            }
        }
    }

    @Test
    void aFirstUseAfterItsPhaseStillEndsOnTermination() throws Exception {
        try (TestSystem system = new TestSystem("lease.pekko.shutdown-phase = service-unbind")) {
            CompletableFuture<Lease> lease = new CompletableFuture<>();
            inPhase(system, "service-stop", () -> lease.complete(PekkoLeases.systemLease(system)));

            system.terminate();

            assertEquals(Reason.SHUTDOWN, endingOf(resultOf(lease)).reason());
        }
    }

    @Test
    void aFirstUseAfterTerminationFindsEverythingEnded(Lease lease) throws Exception {
        try (TestSystem system = new TestSystem()) {
            ActorRef<Job> actor = system.spawn(Jobs.runner());
            system.terminate();

            PekkoLeases.bind(lease, system, actor);
            Lease received = RemoteLease.of(lease, system).toLease(lease, system);

            assertEquals(0, LeaseTree.of(lease).listeners());
            assertEquals(Reason.SHUTDOWN, endingOf(received).reason());
            assertFalse(PekkoLeases.systemLease(system).isActive());
        }
    }

    private static void inPhase(TestSystem system, String phase, Runnable action) {
        Supplier<CompletionStage<Done>> task = () -> {
            action.run();
            return CompletableFuture.completedFuture(Done.done());
        };
        CoordinatedShutdown.get(system).addTask(phase, "test", task);
    }
}
