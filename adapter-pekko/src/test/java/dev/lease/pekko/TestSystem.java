package dev.lease.pekko;

import com.typesafe.config.ConfigFactory;
import dev.lease.fixtures.Waits;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.pekko.actor.BootstrapSetup;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorRefResolver;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.actor.typed.SpawnProtocol;
import org.apache.pekko.actor.typed.Terminated;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.AskPattern;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/** An actor system with a real typed guardian, of which every spawned actor is a direct child. */
final class TestSystem implements ClassicActorSystemProvider, AutoCloseable {
    /** An actor that only collects its messages. */
    record Inbox<T>(ActorRef<T> ref, BlockingQueue<T> messages) {
        T next() throws InterruptedException {
            return Waits.next(messages);
        }
    }

    final ActorSystem<SpawnProtocol.Command> typed;

    TestSystem() {
        this("");
    }

    TestSystem(String config) {
        this(BootstrapSetup.create(ConfigFactory.parseString(config).withFallback(ConfigFactory.load())));
    }

    TestSystem(BootstrapSetup setup) {
        typed = ActorSystem.create(SpawnProtocol.create(), "test", setup);
    }

    @Override
    public ExtendedActorSystem classicSystem() {
        return (ExtendedActorSystem) Adapter.toClassic(typed);
    }

    <T> ActorRef<T> spawn(Behavior<T> behavior) throws Exception {
        return Outcomes.resultOf(AskPattern.<SpawnProtocol.Command, ActorRef<T>>ask(
                typed,
                replyTo -> new SpawnProtocol.Spawn<>(behavior, "", Props.empty(), replyTo),
                Duration.ofSeconds(30),
                typed.scheduler()));
    }

    /** Returns this system's reference to an actor of another. */
    <T> ActorRef<T> resolve(TestSystem home, ActorRef<T> actor) {
        return ActorRefResolver.get(typed)
                .resolveActorRef(ActorRefResolver.get(home.typed).toSerializationFormat(actor));
    }

    <T> Inbox<T> inbox() throws Exception {
        BlockingQueue<T> messages = new LinkedBlockingQueue<>();
        return new Inbox<>(
                spawn(Behaviors.<T>receiveMessage(message -> {
                    messages.add(message);
                    return Behaviors.same();
                })),
                messages);
    }

    <T> Inbox<T> subscribe(Class<T> event) throws Exception {
        Inbox<T> inbox = inbox();
        classicSystem().getEventStream().subscribe(Adapter.toClassic(inbox.ref()), event);
        return inbox;
    }

    /** Waits on a plain death watch, which owes nothing to the code under test. */
    void awaitTermination(ActorRef<?> actor) throws Exception {
        CompletableFuture<Terminated> terminated = new CompletableFuture<>();
        spawn(Behaviors.setup(context -> {
            context.watch(actor);
            return Behaviors.receive(Object.class)
                    .onSignal(Terminated.class, signal -> {
                        terminated.complete(signal);
                        return Behaviors.stopped();
                    })
                    .build();
        }));
        Outcomes.resultOf(terminated);
    }

    void terminate() {
        typed.terminate();
        typed.getWhenTerminated()
                .toCompletableFuture()
                .orTimeout(30, TimeUnit.SECONDS)
                .join();
    }

    @Override
    public void close() {
        terminate();
    }
}
