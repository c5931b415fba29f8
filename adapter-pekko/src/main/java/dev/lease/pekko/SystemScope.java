package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.Done;
import org.apache.pekko.actor.AbstractExtensionId;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.CoordinatedShutdown;
import org.apache.pekko.actor.DeadLetter;
import org.apache.pekko.actor.Dropped;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.Extension;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.AskPattern;
import org.jspecify.annotations.Nullable;

/** Ties leases to one actor system and its actors. There is one for each system, made on first use. */
final class SystemScope implements Scope, Extension {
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
    private final Duration discardWindow;
    private final org.apache.pekko.actor.ActorRef watcher;
    private final Map<ActorRef<?>, CancellableLease> restarts = new ConcurrentHashMap<>();

    private SystemScope(ExtendedActorSystem system) {
        this.system = system;
        Config config = system.settings().config();
        Duration ceiling = config.getDuration("pekko.scheduler.tick-duration").multipliedBy(MOST_TICKS);
        longestDelay = Duration.ofSeconds(Math.min(ceiling.toSeconds(), Integer.MAX_VALUE));
        discardWindow = config.getDuration("lease.pekko.discard-window");
        if (discardWindow.isNegative() || discardWindow.compareTo(longestDelay) > 0) {
            throw new IllegalArgumentException(
                    "lease.pekko.discard-window must be between zero and " + longestDelay + ": " + discardWindow);
        }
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

    @Override
    public Lease lease() {
        return running;
    }

    /** The timeout that stands for "none": the scheduler refuses much longer ones. */
    Duration longestDelay() {
        return longestDelay;
    }

    /** Starts an actor of ours. A system that is too far gone to take one gets dead letters in its place. */
    org.apache.pekko.actor.ActorRef systemActor(Props props, String name) {
        try {
            return system.systemActorOf(props, name);
        } catch (IllegalStateException terminating) {
            alive.cancel(Reason.SHUTDOWN, null);
            return system.deadLetters();
        }
    }

    @Override
    public CancellableLease untilShutdown(CancellableLease child) {
        return endWith(running, child);
    }

    @Override
    public CancellableLease untilTerminated(CancellableLease child, ActorRef<?> actor) {
        org.apache.pekko.actor.ActorRef classic = Adapter.toClassic(actor);
        if (endWith(alive, child).isActive()) {
            tellWatcher(new Watcher.Watch(classic, child));
            child.onEnd(ending -> tellWatcher(new Watcher.Unwatch(classic, child)));
        }
        return child;
    }

    /** Only the actor itself calls this and {@link #started}, so they do not race for its entry. */
    @Override
    public Lease untilRestarted(ActorRef<?> actor) {
        CancellableLease known = restarts.get(actor);
        if (known != null) {
            return known;
        }
        CancellableLease restart = Lease.background().withCancel();
        restarts.put(actor, restart);
        restart.onEnd(ending -> restarts.remove(actor, restart));
        return untilTerminated(restart, actor);
    }

    @Override
    public void started(ActorRef<?> actor) {
        CancellableLease restart = restarts.get(actor);
        if (restart != null) {
            restart.close();
        }
    }

    /** {@code ActorSystem.stop} would crash a typed guardian. */
    @Override
    public void stop(ActorRef<?> actor) {
        tellWatcher(new Watcher.Stop(Adapter.toClassic(actor)));
    }

    @Override
    public <M, A> CompletionStage<A> ask(RecipientRef<M> target, Function<ActorRef<A>, M> request) {
        return AskPattern.<M, A>ask(target, request::apply, longestDelay, Adapter.toTyped(system.scheduler()));
    }

    @Override
    public <T, V extends @Nullable Object> void pipe(
            ActorContext<T> context,
            CompletionStage<V> stage,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome) {
        context.pipeToSelf(stage, outcome::apply);
    }

    @Override
    public void execute(Runnable task) {
        system.getDispatcher().execute(task);
    }

    @Override
    public Registration afterDiscardWindow(Runnable task) {
        try {
            return system.scheduler().scheduleOnce(discardWindow, task, system.getDispatcher())::cancel;
        } catch (IllegalStateException terminated) {
            task.run();
            return () -> false;
        }
    }

    @Override
    public void deadLetter(@Nullable Object result) {
        if (result != null) {
            system.deadLetters().tell(result, org.apache.pekko.actor.ActorRef.noSender());
        }
    }

    @Override
    public void undelivered(Object message, ActorRef<?> recipient) {
        deadLetter(new DeadLetter(message, system.deadLetters(), Adapter.toClassic(recipient)));
    }

    @Override
    public void dropped(Object message, Ending ending, ActorRef<?> recipient) {
        system.getEventStream().publish(Dropped.apply(message, ending.toString(), Adapter.toClassic(recipient)));
    }

    private void tellWatcher(LocalMessage message) {
        watcher.tell(message, org.apache.pekko.actor.ActorRef.noSender());
    }

    /** A phase's timeout holds only once its tasks have returned, so this one must not wait for a listener. */
    private CompletionStage<Done> shutDown() {
        return CompletableFuture.supplyAsync(
                () -> {
                    running.cancel(Reason.SHUTDOWN, null);
                    return Done.done();
                },
                Endings::runApart);
    }

    private static CancellableLease endWith(Lease systemLease, CancellableLease child) {
        Registration listening = systemLease.onEnd(ending -> child.cancel(Reason.SHUTDOWN, null));
        child.onEnd(ending -> listening.remove());
        return child;
    }
}
