package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.Status;
import org.apache.pekko.actor.typed.RecipientRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.AskPattern;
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
     * reference, by `reply` or by the binding, and each of the three sends it to dead letters.
     */

    /** What a reply means. */
    enum Protocol {
        PLAIN,
        STATUS
    }

    private enum Release implements LocalMessage {
        INSTANCE
    }

    private final SystemScope scope;
    private final Protocol protocol;
    private final BiFunction<Ask<R>, Lease, CompletionStage<?>> nativeAsk;
    private final CompletableFuture<R> reply = new CompletableFuture<>();

    private Ask(SystemScope scope, Protocol protocol, BiFunction<Ask<R>, Lease, CompletionStage<?>> nativeAsk) {
        this.scope = scope;
        this.protocol = protocol;
        this.nativeAsk = nativeAsk;
    }

    static <M, A, R> Ask<R> typed(
            SystemScope scope,
            RecipientRef<M> target,
            BiFunction<? super Lease, org.apache.pekko.actor.typed.ActorRef<A>, ? extends M> message,
            Protocol protocol) {
        requireNonNull(target, "target");
        requireNonNull(message, "message");
        return new Ask<>(
                scope,
                protocol,
                (ask, lease) -> AskPattern.<M, A>ask(
                        target,
                        replyTo -> ask.compose(Adapter.toClassic(replyTo), () -> message.apply(lease, replyTo)),
                        scope.longestDelay(),
                        Adapter.toTyped(scope.system().scheduler())));
    }

    static Ask<Object> classic(
            SystemScope scope, ActorRef target, Function<? super Lease, ?> message, Protocol protocol) {
        requireNonNull(target, "target");
        requireNonNull(message, "message");
        return new Ask<>(
                scope,
                protocol,
                (ask, lease) -> Patterns.askWithReplyTo(
                        target, replyTo -> ask.compose(replyTo, () -> message.apply(lease)), scope.longestDelay()));
    }

    CompletableFuture<R> start(Budget budget) {
        return budget.<R>defer(scope::untilShutdown, this::send, scope::deadLetter);
    }

    /** Sends the message. Cancelling the result releases the reply reference. */
    CompletionStage<R> send(Lease lease) {
        try {
            // Scala's stages run even "synchronous" callbacks on the common pool, unless given an executor.
            var unused = nativeAsk.apply(this, lease).whenCompleteAsync(this::answered, Runnable::run);
            return reply;
        } catch (Throwable error) {
            reply.cancel(false);
            if (error instanceof IllegalStateException) {
                scope.lease().ensureActive(); // a scheduler that has shut down refuses the timeout
            }
            throw error;
        }
    }

    private <M> M compose(ActorRef replyTo, Supplier<? extends M> message) {
        var unused = reply.whenComplete((value, error) -> {
            if (reply.isCancelled()) {
                replyTo.tell(Release.INSTANCE, ActorRef.noSender());
            }
        });
        return requireNonNull(message.get(), "the message function returned null");
    }

    private void answered(@Nullable Object answer, @Nullable Throwable error) {
        if (answer != Release.INSTANCE) {
            // This is the replying actor's thread, which must not be made to run the asker's callbacks.
            scope.system().getDispatcher().execute(() -> settle(answer, error));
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
            scope.deadLetter(value);
        }
    }

    private void fail(Throwable error) {
        if (!reply.completeExceptionally(error)) {
            scope.deadLetter(new Status.Failure(error));
        }
    }
}
