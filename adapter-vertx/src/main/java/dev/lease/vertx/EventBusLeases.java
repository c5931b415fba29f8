package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.eventbus.DeliveryOptions;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.MessageConsumer;
import io.vertx.core.eventbus.MessageConsumerOptions;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries a lease over the event bus. A request takes the time remaining and an id in its headers, and the end of the
 * caller's lease follows in a message of its own. Bodies are untouched, so either side works with a plain peer.
 */
public final class EventBusLeases {
    private EventBusLeases() {}

    /**
     * {@return the reply to a request, or a {@link dev.lease.LeaseEndedException} if the lease ends first} The consumer
     * is then told to stop. Nothing is sent under a lease that has ended or has no time left to send. The lease's
     * deadline replaces the bus's timeout of 30 seconds, which still applies to a lease that has none.
     *
     * @param <R> the type of the reply's body
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param bus the event bus
     * @param address where to send it
     * @param body the request's body, or null
     */
    public static <R> Future<Message<R>> request(
            Lease lease, DeadlinePolicy policy, EventBus bus, String address, @Nullable Object body) {
        return request(lease, policy, bus, address, body, new DeliveryOptions());
    }

    /**
     * {@return {@link #request(Lease, DeadlinePolicy, EventBus, String, Object)}, with options}
     *
     * @param <R> the type of the reply's body
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param bus the event bus
     * @param address where to send it
     * @param body the request's body, or null
     * @param options are not changed. A send timeout other than the default applies beside the lease's deadline
     */
    public static <R> Future<Message<R>> request(
            Lease lease,
            DeadlinePolicy policy,
            EventBus bus,
            String address,
            @Nullable Object body,
            DeliveryOptions options) {
        return request(lease, policy, bus, address, body, options, late -> {});
    }

    /**
     * {@return {@link #request(Lease, DeadlinePolicy, EventBus, String, Object)}, with options and a discard hook}
     *
     * @param <R> the type of the reply's body
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param bus the event bus
     * @param address where to send it
     * @param body the request's body, or null
     * @param options are not changed. A send timeout other than the default applies beside the lease's deadline
     * @param discard receives a reply that lost to the lease
     */
    public static <R> Future<Message<R>> request(
            Lease lease,
            DeadlinePolicy policy,
            EventBus bus,
            String address,
            @Nullable Object body,
            DeliveryOptions options,
            Consumer<? super Message<R>> discard) {
        requireNonNull(policy, "policy");
        BusRequest request = new BusRequest(
                lease,
                requireNonNull(bus, "bus"),
                requireNonNull(address, "address"),
                requireNonNull(options, "options"));
        FutureRun<Message<R>> run = FutureRun.observing(lease, discard);
        if (lease.deadline().isEmpty()) {
            // Closing Vert.x drops the bus's own timeout, and nothing else would end this wait.
            run.watchUntilSettled(
                    Closings.whenBusCloses(bus, () -> run.fail(new IllegalStateException(Failures.VERTX_CLOSED))));
        }
        return run.start(unused -> {
            Future<Message<R>> reply = request.send(policy, body);
            run.binding().onStop(request::leaseEnded);
            return reply;
        });
    }

    /**
     * Registers a consumer that handles each message under a lease of its own, and replies with the outcome.
     *
     * <p>The lease ends as {@code CLOSED} when the handler's future completes, {@code CANCELLED} or {@code TIMED_OUT}
     * when the caller gives up, and {@code SHUTDOWN} when the consumer is unregistered. If it ends before the future
     * completes, the request is failed with code 504 for a timeout, or else 503. A malformed header is failed with 400.
     * In none of these cases does a handler start that has yet to.
     *
     * @param <T> the type of the request's body
     * @param parent the parent of each message's lease; its end unregisters the consumer
     * @param policy the headers that carry the budget, and its default and cap
     * @param bus the event bus
     * @param address where to listen
     * @param handler returns a future of the reply's body. A {@link io.vertx.core.eventbus.ReplyException} reaches the
     *     caller as it is, a timeout with code 504, and any other failure with code 500. The message is the failure's
     *     {@code toString}, unless it is a lease's ending, whose names and causes stay in this process
     * @return the consumer, to pause or unregister. Its {@code handler} and {@code endHandler} are taken
     */
    public static <T> MessageConsumer<T> consumer(
            Lease parent,
            DeadlinePolicy policy,
            EventBus bus,
            String address,
            BiFunction<? super Lease, ? super Message<T>, ? extends Future<?>> handler) {
        return consumer(
                parent,
                policy,
                bus,
                new MessageConsumerOptions().setAddress(requireNonNull(address, "address")),
                handler);
    }

    /**
     * Like {@link #consumer(Lease, DeadlinePolicy, EventBus, String, BiFunction)}, with options.
     *
     * @param <T> the type of the request's body
     * @param parent the parent of each message's lease; its end unregisters the consumer
     * @param policy the headers that carry the budget, and its default and cap
     * @param bus the event bus
     * @param options where and how to listen
     * @param handler returns a future of the reply's body
     * @return the consumer, to pause or unregister. Its {@code handler} and {@code endHandler} are taken
     */
    public static <T> MessageConsumer<T> consumer(
            Lease parent,
            DeadlinePolicy policy,
            EventBus bus,
            MessageConsumerOptions options,
            BiFunction<? super Lease, ? super Message<T>, ? extends Future<?>> handler) {
        requireNonNull(bus, "bus");
        requireNonNull(requireNonNull(options, "options").getAddress(), "options.address");
        return new BusConsumer<T>(
                        requireNonNull(parent, "parent"),
                        requireNonNull(policy, "policy"),
                        requireNonNull(handler, "handler"))
                .register(bus, options);
    }
}
