package dev.lease.vertx;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.MalformedTimeoutException;
import io.vertx.core.Future;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.MessageConsumer;
import io.vertx.core.eventbus.MessageConsumerOptions;
import io.vertx.core.eventbus.ReplyException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The consumer's side of the event bus: a lease for each message, and one reply to it. */
final class BusConsumer<T> {
    private final CancellableLease lifetime;
    private final DeadlinePolicy policy;
    private final BiFunction<? super Lease, ? super Message<T>, ? extends Future<?>> handler;
    private final CancelTable cancels = new CancelTable();

    BusConsumer(
            Lease parent,
            DeadlinePolicy policy,
            BiFunction<? super Lease, ? super Message<T>, ? extends Future<?>> handler) {
        this.lifetime = parent.withCancel("consumer");
        this.policy = policy;
        this.handler = handler;
    }

    MessageConsumer<T> register(EventBus bus, MessageConsumerOptions options) {
        MessageConsumer<T> requests = bus.consumer(options);
        MessageConsumer<Object> cancelMessages = Origin.current().mayBlock()
                ? outsideAnyContext(() -> listenForEnds(bus, options, requests))
                : listenForEnds(bus, options, requests);
        Registration nearby = LocalCancels.add(bus, options.getAddress(), cancels);
        requests.handler(this::receive);
        lifetime.onEnd(ending -> {
            nearby.remove();
            unregister(requests);
            unregister(cancelMessages);
        });
        return requests;
    }

    /** Both handlers are called on the context that sets them. */
    private MessageConsumer<Object> listenForEnds(
            EventBus bus, MessageConsumerOptions options, MessageConsumer<T> requests) {
        requests.endHandler(unregistered -> lifetime.cancel(Reason.SHUTDOWN, null));
        return bus.consumer(
                new MessageConsumerOptions()
                        .setAddress(BusProtocol.cancelAddress(options.getAddress()))
                        .setLocalOnly(options.isLocalOnly()),
                this::cancel);
    }

    /** A worker's handler may block until it is cancelled. Vert.x gives a thread that is not its own an event loop. */
    private static <R> R outsideAnyContext(Supplier<R> action) {
        try {
            return CompletableFuture.supplyAsync(action, task -> new Thread(task, "lease-vertx-consumer").start())
                    .join();
        } catch (CompletionException failed) {
            throw failed.getCause() instanceof RuntimeException cause ? cause : failed;
        }
    }

    private static void unregister(MessageConsumer<?> consumer) {
        if (consumer.isRegistered()) {
            Failures.unlessVertxHasClosed(() -> consumer.endHandler(null).unregister());
        }
    }

    private void cancel(Message<Object> message) {
        String id = BusProtocol.cancelledId(message);
        if (id != null) {
            cancels.cancel(id, BusProtocol.reasonOf(message));
        }
    }

    private void receive(Message<T> message) {
        String id = message.headers().get(BusProtocol.ID_HEADER);
        if (id != null && !BusProtocol.isId(id)) {
            message.fail(Refusal.MALFORMED.code, BusProtocol.MALFORMED_ID);
            return;
        }
        CancellableLease lease;
        try {
            lease = policy.derive(lifetime, policy.headerNames(), message.headers()::getAll);
        } catch (MalformedTimeoutException malformed) {
            message.fail(Refusal.MALFORMED.code, malformed.getMessage());
            return;
        }
        if (id != null) {
            cancels.track(id, lease);
        }
        Origin origin = Origin.current();
        Binding binding = Binding.owning(lease, ended -> refuse(message, Refusal.forEnding(ended.ending())));
        if (binding.start()) {
            FutureRun.<@Nullable Object>attemptWithin(binding, own -> handler.apply(own, message))
                    .onComplete(result -> {
                        if (!binding.finish()) {
                            if (result.failed()) {
                                origin.reportUnlessProvoked(result.cause());
                            }
                        } else if (result.succeeded()) {
                            reply(message, result.result(), origin);
                        } else {
                            fail(message, result.cause(), origin);
                        }
                    });
        }
    }

    /** Even a caller that has cancelled is answered: only a reply frees the handler and timer that await it. */
    private static void refuse(Message<?> message, Refusal refusal) {
        try {
            message.fail(refusal.code, refusal.phrase);
        } catch (RejectedExecutionException | IllegalStateException closed) {
            // Vert.x has closed. A caller elsewhere is left to its deadline.
        }
    }

    private static void reply(Message<?> message, @Nullable Object body, Origin origin) {
        try {
            message.reply(body);
        } catch (IllegalArgumentException noCodec) {
            fail(message, noCodec, origin);
        }
    }

    private static void fail(Message<?> message, Throwable error, Origin origin) {
        if (message.replyAddress() == null) {
            origin.report(error);
        } else if (error instanceof ReplyException) {
            message.reply(error);
        } else {
            Refusal refusal = Refusal.forFailure(error);
            message.fail(refusal.code, Ending.find(error).isPresent() ? refusal.phrase : error.toString());
        }
    }
}
