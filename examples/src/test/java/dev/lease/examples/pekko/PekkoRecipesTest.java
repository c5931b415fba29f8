package dev.lease.examples.pekko;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFutures;
import dev.lease.pekko.EventSourcedLeases;
import dev.lease.pekko.LeaseBehaviors;
import dev.lease.pekko.LeaseStreams;
import dev.lease.pekko.PekkoLeases;
import dev.lease.pekko.RemoteLease;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.apache.pekko.NotUsed;
import org.apache.pekko.actor.testkit.typed.javadsl.BehaviorTestKit;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.actor.typed.SpawnProtocol;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.AskPattern;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;
import org.apache.pekko.persistence.typed.PersistenceId;
import org.apache.pekko.persistence.typed.javadsl.CommandHandler;
import org.apache.pekko.persistence.typed.javadsl.EventHandler;
import org.apache.pekko.persistence.typed.javadsl.EventSourcedBehavior;
import org.apache.pekko.stream.javadsl.Sink;
import org.apache.pekko.stream.javadsl.Source;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class PekkoRecipesTest {
    sealed interface Command {}

    record GetPrice(Lease lease, ActorRef<StatusReply<Integer>> replyTo) implements Command {}

    record Priced(GetPrice request, Integer price, Throwable error) implements Command {}

    record Poll() implements Command {}

    record Stop() implements Command {}

    record Open() implements Command {}

    record Reserve(String item, RemoteLease lease) {}

    record Deposit(Lease lease, ActorRef<StatusReply<Integer>> replyTo) {}

    static final class Account extends EventSourcedBehavior<Deposit, String, Integer> {
        Account() {
            super(PersistenceId.ofUniqueId("account"));
        }

        // snippet: pekko-persistent
        @Override
        public CommandHandler<Deposit, String, Integer> commandHandler() {
            return EventSourcedLeases.dropEnded(
                    Deposit.class,
                    Deposit::lease,
                    (balance, deposit) ->
                            Effect().persist("deposited").thenReply(deposit.replyTo(), StatusReply::success),
                    (stale, ending) -> Effect().reply(stale.replyTo(), StatusReply.error(ending.toException())));
        }
        // end snippet

        @Override
        public Integer emptyState() {
            return 0;
        }

        @Override
        public EventHandler<Integer, String> eventHandler() {
            return (balance, event) -> balance + 1;
        }

        @Override
        public String journalPluginId() {
            return "pekko.persistence.journal.inmem";
        }
    }

    @AutoClose("terminate")
    static final ActorSystem<SpawnProtocol.Command> system = ActorSystem.create(SpawnProtocol.create(), "recipes");

    private final BlockingQueue<Command> received = new LinkedBlockingQueue<>();
    private final CompletableFuture<Lease> fetching = new CompletableFuture<>();

    @Test
    void askUnderALease(Lease request, ManualClock clock) throws Exception {
        ActorRef<Command> prices = spawn(recording());
        // snippet: pekko-ask
        CompletableFuture<Integer> price = PekkoLeases.askWithStatus(
                request, Duration.ofSeconds(2), system, prices, (lease, replyTo) -> new GetPrice(lease, replyTo));
        // end snippet
        GetPrice question = (GetPrice) received.poll(30, SECONDS);

        clock.advance(Duration.ofSeconds(2));

        assertEquals(Reason.TIMED_OUT, reasonOf(price));
        assertFalse(question.lease().isActive());
    }

    @Test
    void skipStaleMessages(CancellableLease request) throws Exception {
        Behavior<Command> pricing = recording();
        // snippet: pekko-drop-ended
        Behavior<Command> fresh = LeaseBehaviors.dropEnded(
                GetPrice.class,
                GetPrice::lease,
                pricing,
                (stale, ending) -> stale.replyTo().tell(StatusReply.error(ending.toException())));
        // end snippet
        request.cancel();

        CompletableFuture<Integer> price = PekkoLeases.askWithStatus(
                Lease.background(), system, spawn(fresh), (lease, replyTo) -> new GetPrice(request, replyTo));

        assertEquals(Reason.CANCELLED, reasonOf(price));
        assertEquals(List.of(), List.copyOf(received));
    }

    @Test
    void releaseALateReply(CancellableLease request) throws Exception {
        ActorRef<Command> prices = spawn(recording());
        BlockingQueue<Integer> lateQuotes = new LinkedBlockingQueue<>();
        // snippet: pekko-ask-discard
        Consumer<Integer> release = late -> lateQuotes.add(late);
        CompletableFuture<Integer> price = LeaseFutures.defer(
                request,
                Duration.ofSeconds(2),
                lease -> PekkoLeases.askWithStatus(lease, system, prices, GetPrice::new, release),
                release);
        // end snippet

        request.cancel();
        ((GetPrice) received.poll(30, SECONDS)).replyTo().tell(StatusReply.success(7));

        assertEquals(Reason.CANCELLED, reasonOf(price));
        assertEquals(7, lateQuotes.poll(30, SECONDS));
    }

    @Test
    void emptyAStash(CancellableLease session) {
        Behavior<Command> pricing = recording();
        // snippet: pekko-unstash
        Behavior<Command> ready = LeaseBehaviors.dropEnded(GetPrice.class, GetPrice::lease, pricing);
        Behavior<Command> starting = LeaseBehaviors.defer(
                session,
                own -> Behaviors.withStash(
                        100,
                        stash -> Behaviors.receiveMessage(command -> {
                            if (command instanceof Open) {
                                return LeaseBehaviors.unstashAll(own, stash, ready);
                            }
                            stash.stash(command);
                            return Behaviors.same();
                        })));
        // end snippet
        BehaviorTestKit<Command> kit = BehaviorTestKit.create(starting);
        CancellableLease request = session.withCancel();
        kit.run(new GetPrice(request, system.ignoreRef()));
        kit.run(new Poll());

        request.cancel();
        kit.run(new Open());

        assertEquals(List.of(new Poll()), List.copyOf(received));
        session.close();
    }

    @Test
    void skipAPersistentActorsStaleCommands(Lease request) throws Exception {
        ActorRef<Deposit> account = spawn(new Account());
        Lease spent = request.withTimeout(Duration.ZERO);

        CompletableFuture<Integer> refused =
                PekkoLeases.askWithStatus(request, system, account, (lease, replyTo) -> new Deposit(spent, replyTo));
        CompletableFuture<Integer> balance = PekkoLeases.askWithStatus(request, system, account, Deposit::new);

        assertEquals(Reason.TIMED_OUT, reasonOf(refused));
        assertEquals(1, balance.get(30, SECONDS));
    }

    @Test
    void skipStaleMessagesFromAnotherNode(CancellableLease request) {
        List<Reserve> reserved = new ArrayList<>();
        Behavior<Reserve> reserving = Behaviors.receiveMessage(reserve -> {
            reserved.add(reserve);
            return Behaviors.same();
        });
        // snippet: pekko-remote-drop
        Behavior<Reserve> entity = LeaseBehaviors.dropEnded(
                Reserve.class, reserve -> reserve.lease().snapshot(), reserving);
        // end snippet
        BehaviorTestKit<Reserve> kit = BehaviorTestKit.create(entity);
        Reserve reserve = new Reserve("tea", RemoteLease.of(request, system));

        kit.run(reserve);
        request.cancel();
        kit.run(reserve);

        assertEquals(List.of(reserve), reserved);
    }

    @Test
    void testWithoutAnActorSystem(ManualClock clock) {
        // snippet: pekko-test-kit
        CancellableLease session = Lease.background(clock).withCancel();
        BehaviorTestKit<Command> kit = BehaviorTestKit.create(LeaseBehaviors.defer(
                session,
                own -> Behaviors.setup(context -> {
                    LeaseBehaviors.startSingleTimer(own, context, new Poll(), Duration.ofSeconds(5));
                    return recording();
                })));

        clock.advance(Duration.ofSeconds(5));
        kit.selfInbox().expectMessage(new Poll());

        session.cancel();
        kit.run(new Poll());
        assertFalse(kit.isAlive());
        // end snippet
    }

    @Test
    void startWorkFromAnActor(Lease request) throws Exception {
        ActorRef<Command> prices = spawn(Behaviors.receive((context, command) -> {
            if (command instanceof GetPrice get) {
                // snippet: pekko-pipe-to-self
                LeaseBehaviors.pipeToSelf(
                        get.lease(),
                        context,
                        lease -> fetchPrice(lease),
                        (price, error) -> new Priced(get, price, error));
                // end snippet
            } else {
                received.add(command);
            }
            return Behaviors.same();
        }));
        CompletableFuture<Integer> price = PekkoLeases.askWithStatus(request, system, prices, GetPrice::new);
        Lease fetch = fetching.get(30, SECONDS);

        price.cancel(false);

        assertFalse(fetch.isActive());
        assertInstanceOf(LeaseEndedException.class, ((Priced) received.poll(30, SECONDS)).error());
    }

    @Test
    void giveAnActorALease(CancellableLease session, ManualClock clock) throws Exception {
        // snippet: pekko-own-lease
        Behavior<Command> poller = LeaseBehaviors.defer(
                session,
                own -> Behaviors.setup(context -> {
                    LeaseBehaviors.startTimerWithFixedDelay(own, context, new Poll(), Duration.ofSeconds(5));
                    return recording();
                }));
        Behavior<Command> supervised = Behaviors.supervise(poller).onFailure(SupervisorStrategy.restart());
        // end snippet
        ActorRef<Command> actor = spawn(supervised);
        Lease alive = PekkoLeases.untilTerminated(Lease.background(), system, actor);
        actor.tell(new Poll());
        assertEquals(new Poll(), received.poll(30, SECONDS));

        clock.advance(Duration.ofSeconds(5));
        assertEquals(new Poll(), received.poll(30, SECONDS));
        session.close();

        assertTrue(alive.await(Duration.ofSeconds(30)).isPresent());
    }

    @Test
    void stopAndWatchActors(CancellableLease session) throws Exception {
        ActorRef<Command> cache = spawn(recording());
        ActorRef<Command> journal = spawn(recording());
        // snippet: pekko-stop
        PekkoLeases.bind(session, system, cache); // stop now, ahead of the mailbox
        PekkoLeases.tellOnEnd(session, system, journal, ending -> new Stop()); // finish the backlog first
        // end snippet
        // snippet: pekko-watch
        CancellableLease whileCached = PekkoLeases.untilTerminated(PekkoLeases.systemLease(system), system, cache);
        // end snippet

        session.close();

        assertEquals(new Stop(), received.poll(30, SECONDS));
        assertEquals(
                Reason.CANCELLED,
                whileCached.await(Duration.ofSeconds(30)).orElseThrow().reason());
    }

    @Test
    void boundAStream(Lease request, ManualClock clock) throws Exception {
        Source<String, NotUsed> items = Source.repeat("tea");
        // snippet: pekko-stream
        CompletionStage<List<Integer>> prices = LeaseStreams.deferSource(
                        request, Duration.ofSeconds(2), lease -> items.mapAsync(4, item -> fetchPrice(lease)))
                .runWith(Sink.seq(), system);
        // end snippet
        Lease fetch = fetching.get(30, SECONDS);

        clock.advance(Duration.ofSeconds(2));

        assertEquals(Reason.TIMED_OUT, reasonOf(prices));
        assertFalse(fetch.isActive());
    }

    @Test
    void sendALease(CancellableLease request) throws Exception {
        CompletableFuture<Reason> stopped = new CompletableFuture<>();
        ActorRef<Reserve> warehouse = spawn(Behaviors.receive((context, reserve) -> {
            // snippet: pekko-remote-receive
            CancellableLease cap = Lease.background().withTimeout(Duration.ofSeconds(30));
            CancellableLease lease = reserve.lease().toLease(cap, context.getSystem());
            var unused = fetchPrice(lease).whenComplete((price, error) -> {
                lease.close();
                cap.close();
            });
            // end snippet
            lease.onEnd(ending -> stopped.complete(ending.reason()));
            return Behaviors.same();
        }));
        // snippet: pekko-remote-send
        warehouse.tell(new Reserve("tea", RemoteLease.of(request, system)));
        // end snippet
        fetching.get(30, SECONDS);

        request.cancel();

        assertEquals(Reason.CANCELLED, stopped.get(30, SECONDS));
    }

    /** A call that never answers. */
    private CompletionStage<Integer> fetchPrice(Lease lease) {
        fetching.complete(lease);
        return new CompletableFuture<>();
    }

    private Behavior<Command> recording() {
        return Behaviors.receiveMessage(command -> {
            received.add(command);
            return command instanceof Stop ? Behaviors.stopped() : Behaviors.same();
        });
    }

    private static <T> ActorRef<T> spawn(Behavior<T> behavior) throws Exception {
        return AskPattern.<SpawnProtocol.Command, ActorRef<T>>ask(
                        system,
                        replyTo -> new SpawnProtocol.Spawn<>(behavior, "", Props.empty(), replyTo),
                        Duration.ofSeconds(30),
                        system.scheduler())
                .toCompletableFuture()
                .get();
    }

    private static Reason reasonOf(CompletionStage<?> stage) {
        Throwable failure = assertThrows(
                ExecutionException.class, () -> stage.toCompletableFuture().get(30, SECONDS));
        return Ending.find(failure).orElseThrow().reason();
    }
}
