package dev.lease.pekko;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.resultOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.typesafe.config.Config;
import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.pekko.AskTest.Question;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.lang.reflect.Field;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import org.apache.pekko.actor.ActorCell;
import org.apache.pekko.actor.ActorRefWithCell;
import org.apache.pekko.actor.Cancellable;
import org.apache.pekko.actor.LightArrayRevolverScheduler;
import org.apache.pekko.actor.VirtualPathContainer;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.event.LoggingAdapter;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import scala.concurrent.ExecutionContext;
import scala.concurrent.duration.FiniteDuration;

/** Looks inside the actor system, since no public API shows its timers, watches and temporary actors. */
@ExtendWith(LeaseExtension.class)
class LeakTest {
    private static final int ROUNDS = 100_000;
    private static final int BATCH = 1_000;

    /** The real scheduler, which also keeps the timers that are too far off to be anything but an ask's. */
    static final class RecordingScheduler extends LightArrayRevolverScheduler {
        final Queue<Cancellable> timers = new ConcurrentLinkedQueue<>();

        RecordingScheduler(Config config, LoggingAdapter log, ThreadFactory threads) {
            super(config, log, threads);
        }

        @Override
        public Cancellable scheduleOnce(FiniteDuration delay, Runnable task, ExecutionContext executor) {
            Cancellable timer = super.scheduleOnce(delay, task, executor);
            if (delay.toDays() > 0) {
                timers.add(timer);
            }
            return timer;
        }
    }

    @AutoClose
    private final TestSystem system =
            new TestSystem("pekko.scheduler.implementation = \"" + RecordingScheduler.class.getName() + "\"");

    @Test
    void aHundredThousandAsksLeaveNoActorTimerOrListener(Lease parent, ManualClock clock) throws Exception {
        Queue<Cancellable> timers = ((RecordingScheduler) system.classicSystem().scheduler()).timers;
        VirtualPathContainer temporaryActors =
                (VirtualPathContainer) system.classicSystem().provider().tempContainer();
        Inbox<Question<String>> actor = system.inbox();

        for (int done = 0; done < ROUNDS; done += BATCH) {
            List<CompletableFuture<String>> asks = new ArrayList<>();
            for (int i = 0; i < BATCH; i++) {
                asks.add(PekkoLeases.ask(parent, Duration.ofSeconds(1), system, actor.ref(), Question::new));
            }
            for (int i = 0; i < BATCH; i++) {
                ActorRef<String> replyTo = actor.next().replyTo();
                assertNotNull(replyTo.path()); // a reply reference is registered once it has a path
                if (i % 10 == 0) {
                    asks.get(i).cancel(false);
                } else if (i % 10 != 1) {
                    replyTo.tell("answer");
                    assertEquals("answer", resultOf(asks.get(i)));
                }
            }
            assertTrue(temporaryActors.hasChildren());
            clock.advance(Duration.ofSeconds(1));
        }

        assertEquals(ROUNDS, timers.size());
        until("no timer is left", () -> timers.stream().allMatch(Cancellable::isCancelled));
        until("no temporary actor is left", () -> !temporaryActors.hasChildren());
        assertNoListeners(parent);
    }

    @Test
    void aHundredThousandWatchesLeaveNoActorWatchOrListener(Lease parent) throws Exception {
        ActorRef<Object> actor = system.spawn(Behaviors.ignore());
        CancellableLease first = PekkoLeases.untilTerminated(parent, system, actor);
        until("the watch shows", () -> watchersOf(actor) == 1);
        long actors = system.typed.printTree().lines().count();

        for (int i = 0; i < ROUNDS / 2; i++) {
            PekkoLeases.untilTerminated(parent, system, actor).close();
            PekkoLeases.bind(parent, system, actor).close();
        }
        first.close();

        until("no watch is left", () -> watchersOf(actor) == 0);
        assertEquals(actors, system.typed.printTree().lines().count());
        assertNoListeners(parent);
    }

    private void assertNoListeners(Lease parent) throws InterruptedException {
        until("the parent has no listener", () -> LeaseTree.of(parent).listeners() == 0);
        until(
                "the system has no listener",
                () -> LeaseTree.of(PekkoLeases.systemLease(system)).listeners() == 0);
    }

    private static int watchersOf(ActorRef<?> actor) {
        Object cell = ((ActorRefWithCell) Adapter.toClassic(actor)).underlying();
        Field watchedBy = Arrays.stream(ActorCell.class.getDeclaredFields())
                .filter(field -> field.getName().endsWith("watchedBy"))
                .findFirst()
                .orElseThrow();
        watchedBy.setAccessible(true);
        return ((scala.collection.Set<?>) assertDoesNotThrow(() -> watchedBy.get(cell))).size();
    }
}
