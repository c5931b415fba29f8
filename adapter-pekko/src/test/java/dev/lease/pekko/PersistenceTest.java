package dev.lease.pekko;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.pekko.Outcomes.endingOf;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.pekko.TestSystem.Inbox;
import dev.lease.tck.LeaseExtension;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.persistence.typed.PersistenceId;
import org.apache.pekko.persistence.typed.javadsl.CommandHandler;
import org.apache.pekko.persistence.typed.javadsl.CommandHandlerWithReply;
import org.apache.pekko.persistence.typed.javadsl.EffectFactories;
import org.apache.pekko.persistence.typed.javadsl.EventHandler;
import org.apache.pekko.persistence.typed.javadsl.EventSourcedBehavior;
import org.apache.pekko.persistence.typed.javadsl.EventSourcedBehaviorWithEnforcedReplies;
import org.apache.pekko.persistence.typed.javadsl.ReplyEffect;
import org.apache.pekko.persistence.typed.state.javadsl.DurableStateBehavior;
import org.apache.pekko.persistence.typed.state.javadsl.Effect;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands whose lease ends while a persistent actor holds them in its own stash. */
@ExtendWith(LeaseExtension.class)
class PersistenceTest {
    /** The actor runs {@code before} ahead of the write, and {@code after} once it has been confirmed. */
    record Deposit(Lease lease, Runnable before, Runnable after, ActorRef<Object> replyTo) {}

    @AutoClose
    static final TestSystem system = new TestSystem("""
            pekko.persistence.journal.plugin = pekko.persistence.journal.inmem
            pekko.persistence.state.plugin = pekko.persistence.testkit.state""");

    private static PersistenceId newId() {
        return PersistenceId.ofUniqueId(UUID.randomUUID().toString());
    }

    static final class Account extends EventSourcedBehavior<Deposit, String, Integer> {
        Account() {
            super(newId());
        }

        @Override
        public Integer emptyState() {
            return 0;
        }

        @Override
        public CommandHandler<Deposit, String, Integer> commandHandler() {
            return EventSourcedLeases.dropEnded(
                    Deposit.class,
                    Deposit::lease,
                    (balance, deposit) -> deposit(Effect(), deposit),
                    (deposit, ending) -> Effect().reply(deposit.replyTo(), ending.reason()));
        }

        @Override
        public EventHandler<Integer, String> eventHandler() {
            return (balance, event) -> balance + 1;
        }
    }

    static final class ReplyingAccount extends EventSourcedBehaviorWithEnforcedReplies<Deposit, String, Integer> {
        ReplyingAccount() {
            super(newId());
        }

        @Override
        public Integer emptyState() {
            return 0;
        }

        @Override
        public CommandHandlerWithReply<Deposit, String, Integer> commandHandler() {
            return EventSourcedLeases.dropEndedWithReply(
                    Deposit.class,
                    Deposit::lease,
                    (balance, deposit) -> deposit(Effect(), deposit),
                    (deposit, ending) -> Effect().reply(deposit.replyTo(), ending.reason()));
        }

        @Override
        public EventHandler<Integer, String> eventHandler() {
            return (balance, event) -> balance + 1;
        }
    }

    private static ReplyEffect<String, Integer> deposit(EffectFactories<String, Integer> effects, Deposit deposit) {
        deposit.before().run();
        return effects.persist("deposited")
                .thenRun(() -> deposit.after().run())
                .thenReply(deposit.replyTo(), balance -> balance);
    }

    static final class DurableAccount extends DurableStateBehavior<Deposit, Integer> {
        private final boolean withReply;

        DurableAccount(boolean withReply) {
            super(newId());
            this.withReply = withReply;
        }

        @Override
        public Integer emptyState() {
            return 0;
        }

        @Override
        public org.apache.pekko.persistence.typed.state.javadsl.CommandHandler<Deposit, Integer> commandHandler() {
            return withReply
                    ? DurableStateLeases.dropEndedWithReply(Deposit.class, Deposit::lease, this::add, this::refuse)
                    : DurableStateLeases.dropEnded(Deposit.class, Deposit::lease, this::add, this::refuse);
        }

        private org.apache.pekko.persistence.typed.state.javadsl.ReplyEffect<Integer> add(
                Integer old, Deposit deposit) {
            deposit.before().run();
            return Effect()
                    .persist(old + 1)
                    .thenRun(() -> deposit.after().run())
                    .thenReply(deposit.replyTo(), balance -> balance);
        }

        private org.apache.pekko.persistence.typed.state.javadsl.ReplyEffect<Integer> refuse(
                Deposit deposit, Ending ending) {
            return Effect().reply(deposit.replyTo(), ending.reason());
        }
    }

    @Test
    void anEventSourcedActorSkipsThem(CancellableLease callers) throws Exception {
        assertSkips(callers, new Account());
    }

    @Test
    void anActorWithEnforcedRepliesSkipsThem(CancellableLease callers) throws Exception {
        assertSkips(callers, new ReplyingAccount());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDurableStateActorSkipsThem(boolean withReply, CancellableLease callers) throws Exception {
        assertSkips(callers, new DurableAccount(withReply));
    }

    @Test
    void aFullStashOfThemDoesNotOverflowTheStack(CancellableLease callers) throws Exception {
        boolean recurses = !system.typed
                .settings()
                .config()
                .hasPath("pekko.persistence.typed.recurse-when-unstashing-read-only-commands");

        List<Object> replies = repliesWhenEndedInTheStash(callers, new Account(), 2_000);

        int handled = 2_000 - Collections.frequency(replies, Reason.CANCELLED);
        assertTrue(handled <= (recurses ? 20 : 0), handled + " were handled");
    }

    private static void assertSkips(CancellableLease callers, Behavior<Deposit> account) throws Exception {
        List<Object> replies = repliesWhenEndedInTheStash(callers, account, 100);

        assertEquals(Collections.nCopies(100, Reason.CANCELLED), replies.subList(1, 101));
        assertEquals(List.of(1, 2), List.of(replies.get(0), replies.get(101)));
    }

    /** The commands are in the mailbox before the first write starts, so all are stashed by the time it is confirmed. */
    private static List<Object> repliesWhenEndedInTheStash(
            CancellableLease callers, Behavior<Deposit> account, int commands) throws Exception {
        Inbox<Object> replies = system.inbox();
        ActorRef<Deposit> actor = system.spawn(LeaseBehaviors.dropEnded(Deposit.class, Deposit::lease, account));
        CountDownLatch sent = new CountDownLatch(1);
        actor.tell(new Deposit(callers, () -> assertDoesNotThrow(() -> await(sent)), callers::cancel, replies.ref()));
        for (int i = 0; i < commands; i++) {
            actor.tell(new Deposit(callers, () -> {}, () -> {}, replies.ref()));
        }
        actor.tell(new Deposit(Lease.background(), () -> {}, () -> {}, replies.ref()));

        sent.countDown();

        until("all are answered", () -> replies.messages().size() == commands + 2);
        return List.copyOf(replies.messages());
    }

    @Test
    void aPersistentActorRestartsWithANewLeaseAndStopsWithItsParent(CancellableLease session) throws Exception {
        BlockingQueue<Lease> leases = new LinkedBlockingQueue<>();
        Inbox<Object> replies = system.inbox();
        Account account = new Account();
        Behavior<Deposit> leased = LeaseBehaviors.defer(session, own -> {
            leases.add(own);
            return account;
        });
        ActorRef<Deposit> actor = system.spawn(Behaviors.supervise(leased).onFailure(SupervisorStrategy.restart()));
        RuntimeException failure = new IllegalStateException("failure");
        Runnable failing = () -> {
            throw failure;
        };
        actor.tell(new Deposit(session, () -> {}, () -> {}, replies.ref()));
        actor.tell(new Deposit(session, failing, () -> {}, replies.ref()));
        assertEquals(Optional.of(failure), endingOf(next(leases)).cause());

        actor.tell(new Deposit(session, () -> {}, () -> {}, replies.ref()));

        assertEquals(List.of(1, 2), List.of(replies.next(), replies.next()));
        session.cancel();
        system.awaitTermination(actor);
    }
}
