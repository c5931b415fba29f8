package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.pekko.Done;
import org.apache.pekko.actor.AbstractExtensionId;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.Extension;
import org.apache.pekko.actor.Props;
import org.jspecify.annotations.Nullable;

/** Ties leases to one actor system and its actors. There is one for each system, made on first use. */
final class SystemScope implements Extension {
    /*
     * `running` ends in coordinated shutdown, while actors are alive. `alive`, its parent, ends on termination: that
     * covers a shutdown that skipped our task, and watches that reached the watcher too late.
     *
     * Users' leases may be on any clock, so they are tied to these two by listeners, not by linkedTo.
     */

    /** The scheduler counts ticks in an int, and rounds a delay up before it does. */
    private static final long MOST_TICKS = 2_000_000_000L;

    private static final AbstractExtensionId<SystemScope> ID = new AbstractExtensionId<>() {
        @Override
        public SystemScope createExtension(ExtendedActorSystem system) {
            return new SystemScope(system);
        }
    };

    private final ExtendedActorSystem system;
    private final CancellableLease alive;
    private final CancellableLease running;
    private final Duration longestDelay;
    private final ActorRef watcher;

    private SystemScope(ExtendedActorSystem system) {
        this.system = system;
        Config config = system.settings().config();
        Duration ceiling = config.getDuration("pekko.scheduler.tick-duration").multipliedBy(MOST_TICKS);
        longestDelay = Duration.ofSeconds(Math.min(ceiling.toSeconds(), Integer.MAX_VALUE));
        String name = "actor system " + system.name();
        alive = Lease.background().withCancel(name);
        running = alive.withCancel(name);
        CoordinatedShutdown.get(system)
                .addTask(config.getString("lease.pekko.shutdown-phase"), "end-lease", (Supplier<CompletionStage<Done>>)
                        this::shutDown);
        try {
            system.registerOnTermination((Runnable) () -> alive.cancel(Reason.SHUTDOWN, null));
        } catch (RejectedExecutionException terminated) {
            alive.cancel(Reason.SHUTDOWN, null);
        }
        watcher = systemActor(Props.create(Watcher.class, Watcher::new), "lease-watcher");
    }

    static SystemScope of(ClassicActorSystemProvider system) {
        return ID.get(requireNonNull(system, "system").classicSystem());
    }

    ActorSystem system() {
        return system;
    }

    Lease lease() {
        return running;
    }

    /** The timeout that stands for "none": the scheduler refuses much longer ones. */
    Duration longestDelay() {
        return longestDelay;
    }

    /** Starts an actor of ours. A system that is too far gone to take one gets dead letters in its place. */
    ActorRef systemActor(Props props, String name) {
        try {
            return system.systemActorOf(props, name);
        } catch (IllegalStateException terminating) {
            alive.cancel(Reason.SHUTDOWN, null);
            return system.deadLetters();
        }
    }

    /** Makes a lease end as {@code SHUTDOWN} with the system's, and returns it. */
    CancellableLease untilShutdown(CancellableLease child) {
        return endWith(running, child);
    }

    /** Makes a lease end as {@code CANCELLED} when an actor terminates, and returns it. */
    CancellableLease untilTerminated(CancellableLease child, ActorRef actor) {
        if (endWith(alive, child).isActive()) {
            watcher.tell(new Watcher.Watch(actor, child), ActorRef.noSender());
            child.onEnd(ending -> watcher.tell(new Watcher.Unwatch(actor, child), ActorRef.noSender()));
        }
        return child;
    }

    /** Like {@link Lease#onEnd(Consumer)}, but the listener is removed when the actor terminates. */
    Registration onEnd(Lease lease, ActorRef actor, Consumer<Ending> listener) {
        CancellableLease watch = lease.withCancel();
        Registration listening = watch.onEnd(ending -> {
            if (!ending.originatedAt(watch)) {
                listener.accept(ending);
            }
        });
        untilTerminated(watch, actor);
        return () -> {
            boolean removed = listening.remove();
            watch.close();
            return removed;
        };
    }

    /** Stops any actor ahead of its mailbox. {@code ActorSystem.stop} would crash a typed guardian. */
    void stop(ActorRef actor) {
        watcher.tell(new Watcher.Stop(actor), ActorRef.noSender());
    }

    /** Publishes a result that nobody is waiting for any more. */
    void deadLetter(@Nullable Object result) {
        if (result != null) {
            system.deadLetters().tell(result, ActorRef.noSender());
        }
    }

    private CompletionStage<Done> shutDown() {
        running.cancel(Reason.SHUTDOWN, null);
        return CompletableFuture.completedFuture(Done.done());
    }

    private static CancellableLease endWith(Lease systemLease, CancellableLease child) {
        Registration listening = systemLease.onEnd(ending -> child.cancel(Reason.SHUTDOWN, null));
        child.onEnd(ending -> listening.remove());
        return child;
    }
}
