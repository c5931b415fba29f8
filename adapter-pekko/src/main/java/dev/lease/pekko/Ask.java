package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.spi.Cancellations;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.actor.Status;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.pattern.Patterns;
import org.apache.pekko.pattern.StatusReply;
import org.jspecify.annotations.Nullable;

/** One ask under a lease. */
final class Ask<R> {
    /*
     * The native ask gets the longest timeout there is, and the lease does the timing. Its reply reference and timer
     * live until it is answered, so an ask that is given up answers itself with Release.
     *
     * `reply` is cancelled by LeaseFutures when the lease or the caller wins. A real answer is then refused by the reply
     * reference, by `reply` or by the binding. The first of these can only send it to dead letters, so an ask with a
     * discard hook puts off the Release, for a limited time since the answer may never come.
     */

    /** What a reply means. */
    enum Protocol {
        PLAIN,
        STATUS
    }

    private enum Release implements LocalMessage {
        INSTANCE
    }

    private final Scope scope;
    private final Protocol protocol;
    private final BiFunction<Ask<R>, Lease, CompletionStage<?>> nativeAsk;
    private final @Nullable Consumer<? super R> hook;
    private final CompletableFuture<R> reply = new CompletableFuture<>();
    private final CompletableFuture<Boolean> answered = new CompletableFuture<>();

    private Ask(
            Scope scope,
            Protocol protocol,
            BiFunction<Ask<R>, Lease, CompletionStage<?>> nativeAsk,
            @Nullable Consumer<? super R> hook) {
        this.scope = scope;
        this.protocol = protocol;
        this.nativeAsk = nativeAsk;
        this.hook = hook;
    }

    static <M, R> Ask<R> plain(
            Scope scope, RecipientRef<M> target, BiFunction<? super Lease, ActorRef<R>, ? extends M> message) {
        return Ask.<M, R, R>typed(scope, target, message, Protocol.PLAIN);
    }

    static <M, R> Ask<R> withStatus(
            Scope scope,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<StatusReply<R>>, ? extends M> message) {
        return Ask.<M, StatusReply<R>, R>typed(scope, target, message, Protocol.STATUS);
    }

    private static <M, A, R> Ask<R> typed(
            Scope scope,
            RecipientRef<M> target,
            BiFunction<? super Lease, ActorRef<A>, ? extends M> message,
            Protocol protocol) {
        requireNonNull(target, "target");
        requireNonNull(message, "message");
        return new Ask<>(
                scope,
                protocol,
                (ask, lease) -> scope.<M, A>ask(
                        target, replyTo -> ask.<M>compose(replyTo, () -> message.apply(lease, replyTo))),
                null);
    }

    static Ask<Object> classic(
            SystemScope scope,
            org.apache.pekko.actor.ActorRef target,
            Function<? super Lease, ?> message,
            Protocol protocol) {
        requireNonNull(target, "target");
        requireNonNull(message, "message");
        return new Ask<>(
                scope,
                protocol,
                (ask, lease) -> Patterns.askWithReplyTo(
                        target,
                        replyTo -> ask.compose(Adapter.toTyped(replyTo), () -> message.apply(lease)),
                        scope.longestDelay()),
                null);
    }

    /** Returns the same ask, with a hook in place of dead letters for a late reply. */
    Ask<R> discarding(Consumer<? super R> discard) {
        return new Ask<>(scope, protocol, nativeAsk, requireNonNull(discard, "discard"));
    }

    CompletableFuture<R> start(Budget budget) {
        return budget.<R>defer(scope::untilShutdown, this::send, this::discard);
    }

    /** Starts an ask that has no hook, for the calling actor. */
    <T> void pipe(Pipe<T> pipe, BiFunction<? super @Nullable R, ? super @Nullable Throwable, ? extends T> outcome) {
        pipe.<R>start(this::send, outcome);
    }

    /** Sends the message. Cancelling the result releases the reply reference. */
    private CompletionStage<R> send(Lease lease) {
        try {
            // Scala's stages run even "synchronous" callbacks on the common pool, unless given an executor.
            var unused = nativeAsk.apply(this, lease).whenCompleteAsync(this::answered, Runnable::run);
            return reply;
        } catch (Throwable error) {
            answered.complete(true); // nothing was sent, so no answer is worth waiting for
            reply.cancel(false);
            if (error instanceof IllegalStateException) {
                scope.lease().ensureActive(); // a scheduler that has shut down refuses the timeout
            }
            throw error;
        }
    }

    private <M> M compose(ActorRef<?> replyTo, Supplier<? extends M> message) {
        var unused = reply.whenComplete((value, error) -> {
            if (reply.isCancelled()) {
                giveUp(() -> replyTo.unsafeUpcast().tell(Release.INSTANCE));
            }
        });
        return requireNonNull(message.get(), "the message function returned null");
    }

    private void giveUp(Runnable release) {
        if (hook == null || answered.isDone()) {
            release.run();
        } else {
            Registration window = scope.afterDiscardWindow(release);
            var unused = answered.thenRun(window::remove);
        }
    }

    private void answered(@Nullable Object answer, @Nullable Throwable error) {
        answered.complete(true);
        if (answer != Release.INSTANCE) {
            // This is the replying actor's thread, which must not be made to run the asker's callbacks.
            scope.execute(() -> settle(answer, error));
        }
    }

    private void settle(@Nullable Object answer, @Nullable Throwable error) {
        if (error != null) {
            fail(error);
        } else if (protocol == Protocol.PLAIN) {
            succeed(requireNonNull(answer));
        } else if (!(answer instanceof StatusReply<?> status)) {
            fail(new IllegalArgumentException("expected a StatusReply, but the reply is a "
                    + requireNonNull(answer).getClass().getName()));
        } else if (status.isError()) {
            fail(status.getError());
        } else {
            succeed(status.getValue());
        }
    }

    @SuppressWarnings("unchecked") // the type of the reply reference vouches for it
    private void succeed(Object value) {
        if (!reply.complete((R) value)) {
            Cancellations.<R>discard((R) value, this::discard);
        }
    }

    private void fail(Throwable error) {
        Throwable failure = error instanceof RemoteEndingException remote ? remote.ended() : error;
        if (!reply.completeExceptionally(failure)) {
            scope.deadLetter(new Status.Failure(failure));
        }
    }

    private void discard(R late) {
        if (hook == null) {
            scope.deadLetter(late);
        } else {
            hook.accept(late);
        }
    }
}
