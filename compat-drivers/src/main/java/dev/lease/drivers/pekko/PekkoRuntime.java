package dev.lease.drivers.pekko;

import com.typesafe.config.ConfigFactory;
import dev.lease.tck.Launch;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.pekko.actor.PoisonPill;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.actor.typed.SpawnProtocol;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.AskPattern;

/** An actor system with a real typed guardian, of which every spawned actor is a direct child. */
final class PekkoRuntime {
    static final PekkoRuntime SHARED = new PekkoRuntime("");

    final ActorSystem<SpawnProtocol.Command> system;

    PekkoRuntime(String config) {
        system = ActorSystem.create(SpawnProtocol.create(), "tck", ConfigFactory.parseString("""
                pekko.daemonic = on
                pekko.loglevel = OFF
                pekko.stdout-loglevel = OFF
                pekko.coordinated-shutdown.run-by-jvm-shutdown-hook = off
                """ + config));
    }

    /** Gives each run a system of its own, whose termination takes the place of the native cancellation. */
    static Optional<Launch> terminating(Function<PekkoRuntime, Launch> launch) {
        return Optional.of(receiver -> {
            PekkoRuntime runtime = new PekkoRuntime("");
            launch.apply(runtime).start(receiver);
            return () -> {
                runtime.system.terminate();
                runtime.system
                        .getWhenTerminated()
                        .toCompletableFuture()
                        .orTimeout(30, TimeUnit.SECONDS)
                        .join();
            };
        });
    }

    <T> CompletableFuture<ActorRef<T>> spawn(Behavior<T> behavior) {
        CompletableFuture<ActorRef<T>> actor = new CompletableFuture<>();
        var unused = AskPattern.<SpawnProtocol.Command, ActorRef<T>>ask(
                        system,
                        replyTo -> new SpawnProtocol.Spawn<>(behavior, "", Props.empty(), replyTo),
                        Duration.ofMinutes(1),
                        system.scheduler())
                .thenAcceptAsync(actor::complete, Runnable::run);
        return actor;
    }

    /** Spawns an actor, and returns the means to stop it from outside. */
    Runnable spawnStoppable(Behavior<?> behavior) {
        var actor = spawn(behavior);
        return () -> {
            var unused = actor.thenAccept(ref -> Adapter.toClassic(ref).tell(PoisonPill.getInstance(), null));
        };
    }
}
