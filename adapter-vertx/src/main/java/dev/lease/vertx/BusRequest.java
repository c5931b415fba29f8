package dev.lease.vertx;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.eventbus.DeliveryOptions;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import io.vertx.core.eventbus.ReplyException;
import io.vertx.core.eventbus.ReplyFailure;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The caller's side of one request on the event bus. */
final class BusRequest {
    private final Lease lease;
    private final EventBus bus;
    private final String address;
    private final DeliveryOptions options;
    private final String id = BusProtocol.newId();

    /** Set once the consumer has replied or been told to stop, after which no cancel is sent. */
    private final AtomicBoolean settled = new AtomicBoolean();

    BusRequest(Lease lease, EventBus bus, String address, DeliveryOptions options) {
        this.lease = lease;
        this.bus = bus;
        this.address = address;
        this.options = new DeliveryOptions(options);
    }

    <R> Future<Message<R>> send(DeadlinePolicy policy, @Nullable Object body) {
        if (options.getHeaders() == null) {
            options.setHeaders(MultiMap.caseInsensitiveMultiMap());
        }
        policy.write(lease, options.getHeaders().set(BusProtocol.ID_HEADER, id)::set);
        options.setSendTimeout(sendTimeout(lease, options.getSendTimeout()));
        return bus.<R>request(address, body, options)
                .onSuccess(reply -> settled.set(true))
                .recover(error -> Future.failedFuture(failed(error)));
    }

    /** The bus's default gives way to a deadline. A timeout that the caller chose still applies if it is shorter. */
    static long sendTimeout(Lease lease, long own) {
        return Timers.backstop(lease)
                .filter(backstop -> own == DeliveryOptions.DEFAULT_TIMEOUT || backstop < own)
                .orElse(own);
    }

    void leaseEnded() {
        cancel(lease.ending().orElseThrow().reason() == Reason.TIMED_OUT);
    }

    /** Returns the error to pass on: the lease's own, if this one is an echo of its end. */
    private Throwable failed(Throwable error) {
        boolean echo = false;
        if (error instanceof ReplyException reply) {
            boolean gaveUp = reply.failureType() == ReplyFailure.TIMEOUT;
            if (gaveUp) {
                cancel(true);
            }
            echo = gaveUp
                    || reply.failureCode() == Refusal.STOPPED.code
                    || reply.failureCode() == Refusal.TIMED_OUT.code;
        }
        settled.set(true);
        return echo && !lease.isActive() ? Cancellations.exceptionOf(lease) : error;
    }

    private void cancel(boolean timedOut) {
        if (!settled.getAndSet(true)) {
            try {
                BusProtocol.publishCancel(bus, address, id, timedOut, options.isLocalOnly());
            } catch (RejectedExecutionException | IllegalStateException closed) {
                // Vert.x has closed. A consumer elsewhere is left to its deadline.
            }
            LocalCancels.cancel(bus, address, id, timedOut ? Reason.TIMED_OUT : Reason.CANCELLED);
        }
    }
}
