package dev.lease.pekko;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Registration;
import java.io.Serial;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.pekko.actor.ActorPath;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.jspecify.annotations.Nullable;

/**
 * The scope of a behavior in {@code BehaviorTestKit}, whose stub of a system has no extensions, threads, death watch or
 * shutdown. Everything happens on the calling thread, and an actor whose lease has ended stops at its next message.
 */
record TestKitScope(ActorRef<Object> deadLetters) implements Scope {
    private static final AtomicLong ASKS = new AtomicLong();

    @Override
    public Lease lease() {
        return Lease.background();
    }

    @Override
    public CancellableLease untilShutdown(CancellableLease child) {
        return child;
    }

    @Override
    public CancellableLease untilTerminated(CancellableLease child, ActorRef<?> actor) {
        return child;
    }

    @Override
    public Lease untilRestarted(ActorRef<?> actor) {
        CancellableLease over = Lease.background().withCancel();
        over.close();
        return over;
    }

    @Override
    public void started(ActorRef<?> actor) {}

    @Override
    public void stop(ActorRef<?> actor) {}

    @Override
    public <M, A> CompletionStage<A> ask(RecipientRef<M> target, Function<ActorRef<A>, M> request) {
        ReplyRef<A> replyTo = new ReplyRef<>(this, deadLetters.path().root().child("ask-" + ASKS.incrementAndGet()));
        target.tell(request.apply(replyTo));
        return replyTo.reply;
    }

    /** The actor's own message goes in its inbox, where a test can look at it. */
    @Override
    public <T, V extends @Nullable Object> void pipe(
            ActorContext<T> context,
            CompletionStage<V> stage,
            BiFunction<? super @Nullable V, ? super @Nullable Throwable, ? extends T> outcome) {
        ActorRef<T> self = context.getSelf();
        var unused =
                stage.whenComplete((value, error) -> Hooks.runReporting(() -> self.tell(outcome.apply(value, error))));
    }

    @Override
    public void execute(Runnable task) {
        task.run();
    }

    @Override
    public Registration afterDiscardWindow(Runnable task) {
        return () -> true;
    }

    @Override
    public void deadLetter(@Nullable Object result) {
        if (result != null) {
            deadLetters.tell(result);
        }
    }

    @Override
    public void undelivered(Object message, ActorRef<?> recipient) {
        deadLetter(message);
    }

    @Override
    public void dropped(Object message, Ending ending, ActorRef<?> recipient) {
        deadLetter(message);
    }

    /**
     * The kit's references cannot be asked, and it has no public way to make one that calls a function.
     *
     * @param <A> the reply
     */
    private static final class ReplyRef<A> implements ActorRef<A> {
        @Serial
        private static final long serialVersionUID = 1;

        private final transient CompletableFuture<A> reply = new CompletableFuture<>();
        private final transient TestKitScope scope;
        private final transient ActorPath path;

        ReplyRef(TestKitScope scope, ActorPath path) {
            this.scope = scope;
            this.path = path;
        }

        @Override
        public void tell(A message) {
            if (!reply.complete(message)) {
                scope.deadLetter(message);
            }
        }

        @Override
        public <U extends A> ActorRef<U> narrow() {
            return unsafeUpcast();
        }

        @Override
        @SuppressWarnings("unchecked") // as the name says
        public <U> ActorRef<U> unsafeUpcast() {
            return (ActorRef<U>) this;
        }

        @Override
        public ActorPath path() {
            return path;
        }

        @Override
        public int compareTo(ActorRef<?> other) {
            return path.compareTo(other.path());
        }
    }
}
