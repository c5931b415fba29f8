package dev.lease.vertx;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseEndedException;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.MalformedTimeoutException;
import io.vertx.core.Context;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One request that an HTTP server is answering, and its leases: one for each handler of ours that it has met. */
final class ServerExchange {
    /*
     * An exchange is over once, and `over` picks how. Either its response is complete, which closes its leases, or it
     * is abandoned: a lease ended, the client left, or the handler failed. Abandoning runs on the request's context,
     * where it looks again at whether the handler has answered meanwhile.
     *
     * Each of a response's handlers holds one callback and cannot be read, so none is set from here. The flags are
     * polled instead, and the handler's future or the router's hook tells of the end sooner. An HTTP/2 response's
     * closed() takes two locks, in the other order than its handler does, so it is called only on the context.
     *
     * ended() turns true when a large body is handed over, and over HTTP/1.x closed() then never changes. Such a body
     * counts as being sent until that future or hook says otherwise, or the connection's next request arrives.
     *
     * A pipe, which is also how HTTP/2 sends a file, ends the response when a write fails, and Vert.x fails the writes of a
     * broken connection before it marks anything closed. So the end of a streamed body is judged two turns later.
     */

    private static final int CANCEL = 8;
    private static final int INTERNAL_ERROR = 2;

    /** A body up to this size goes straight into the socket's buffer, where nothing could cut it off. */
    private static final int SMALL_BODY = 64 * 1024;

    /** If a handler drops the future of a broken {@code sendFile}, nothing else ends a lease that has no deadline. */
    private static final Duration LONGEST_UNSEEN_SEND = Duration.ofHours(1);

    private static final Map<HttpConnection, ServerExchange> CURRENT_ON_HTTP_1 = new ConcurrentHashMap<>();

    private final Origin origin = Origin.current();
    private final List<Binding> bindings = new CopyOnWriteArrayList<>();
    private final AtomicBoolean over = new AtomicBoolean();
    private final HttpServerRequest request;
    private final HttpServerResponse response;
    private final HttpMethod method;
    private final @Nullable BiConsumer<Refusal, Throwable> stopRouting;

    private volatile @Nullable Registration watch;
    private volatile boolean admitted;
    private volatile boolean handedOver;
    private volatile boolean routerSawEnd;
    private volatile boolean departed;
    private volatile @Nullable Throwable abandonedFor;

    /**
     * @param stopRouting for a router, which must also call {@link #bodyEnded}. It runs on the request's context when
     *     the exchange is abandoned, before the client is told
     */
    ServerExchange(HttpServerRequest request, @Nullable BiConsumer<Refusal, Throwable> stopRouting) {
        this.request = request;
        this.response = request.response();
        this.method = request.method();
        this.stopRouting = stopRouting;
    }

    static boolean isMultiplexed(HttpServerRequest request) {
        return request.version() != HttpVersion.HTTP_1_0 && request.version() != HttpVersion.HTTP_1_1;
    }

    /** Gives the request a lease. Returns false if it is over or has been refused, so that its handler must not run. */
    boolean admit(Lease parent, DeadlinePolicy policy) {
        if (over.get() || response.ended() || response.closed()) {
            return false;
        }
        CancellableLease lease;
        try {
            lease = policy.derive(parent, policy.headerNames(), request.headers()::getAll);
        } catch (MalformedTimeoutException malformed) {
            abandon(Refusal.MALFORMED, String.valueOf(malformed.getMessage()), malformed);
            return false;
        }
        Binding binding = Binding.owning(lease, ended -> {});
        bindings.add(binding);
        binding.onStop(() -> origin.run(() -> Failures.unlessVertxHasClosed(() -> leaseEnded(lease))));
        if (!binding.start()) {
            return false;
        }
        if (!admitted) {
            admitted = true;
            takeOverConnection();
            watch(() -> response.closed() || response.ended(), this::endedOrClosed);
        }
        return true;
    }

    /** Returns the binding of the latest lease. */
    Binding binding() {
        return bindings.get(bindings.size() - 1);
    }

    Lease lease() {
        return binding().lease();
    }

    /** Whether a lease or the client ended the exchange before the handler did. */
    boolean isCutShort() {
        return abandonedFor != null || bindings.stream().anyMatch(Binding::isStopped);
    }

    /** Whether a failure is only the echo of the exchange's having been cut short. */
    boolean explains(Throwable error) {
        return isCutShort() && (error == abandonedFor || Failures.isProvoked(error) || Failures.isLateWrite(error));
    }

    void bodyEnded() {
        routerSawEnd = true;
        if (!isMultiplexed(request) && response.closed()) {
            clientLeft();
        } else {
            origin.run(this::responseEnded);
        }
    }

    void handlerSucceeded() {
        handedOver = true;
        origin.run(this::inspect);
    }

    /**
     * Deals with a handler's failure if it is a timeout or an overload, or follows from the client's leaving or the lease's end.
     *
     * @param otherwise deals with any other failure, on the request's context
     */
    void handlerFailed(Throwable error, Runnable otherwise) {
        origin.run(() -> {
            if (over.get() || !Failures.isDisconnect(error)) {
                judge(error, otherwise);
            } else if (response.ended() || response.closed()) {
                clientLeft();
            } else {
                // Vert.x fails the readers and writers of a broken connection first, and marks it closed afterwards.
                afterTurns(2, () -> judge(error, otherwise));
            }
        });
    }

    void answerWith500(Throwable error) {
        abandon(Refusal.FAILED, Refusal.FAILED.phrase, error);
        origin.report(error);
    }

    /** Acts on the response's flags. Call it on the request's context. */
    void inspect() {
        if (over.get()) {
            return;
        }
        if (isComplete()) {
            responseEnded();
        } else if (response.closed()) {
            clientLeft();
        }
    }

    private void judge(Throwable error, Runnable otherwise) {
        if (response.closed()) {
            inspect();
        }
        bindings.forEach(Binding::check);
        Refusal refusal = Failures.isOverload(error) ? Refusal.STOPPED : Refusal.forFailure(error);
        if (!isCutShort() && !over.get() && refusal != Refusal.FAILED) {
            abandon(refusal, refusal.phrase, error);
        } else if (!explains(error) && !(over.get() && Failures.isProvoked(error))) {
            otherwise.run();
        }
    }

    /** Timers count turns of the event loop, even for a worker. This kind outlives its verticle. */
    private void afterTurns(int turns, Runnable action) {
        Context context = origin.context();
        if (turns == 0 || context == null) {
            action.run();
            return;
        }
        try {
            context.owner().timer(1).onComplete(due -> afterTurns(turns - 1, action));
        } catch (RejectedExecutionException closed) {
            clientLeft();
        }
    }

    /** A worker's handler may be blocked until its client leaves, so it is watched from outside where that is possible. */
    private void watch(BooleanSupplier change, Runnable action) {
        removeOnRelease(Poller.FLAGS.when(
                origin.mayBlock() && !isMultiplexed(request) ? Origin.NOWHERE : origin, change, action));
    }

    private void removeOnRelease(Registration registration) {
        watch = registration;
        if (over.get()) {
            registration.remove();
        }
    }

    private void endedOrClosed() {
        if (isComplete()) {
            responseEnded();
        } else if (!response.ended()) {
            clientLeft();
        } else if (isMultiplexed(request)) {
            watch(response::closed, this::responseEnded);
        } else if (lease().deadline().isEmpty()) {
            LeaseClock clock = lease().clock();
            removeOnRelease(clock.schedule(clock.nanoTime() + LONGEST_UNSEEN_SEND.toNanos(), this::complete));
        }
    }

    private void takeOverConnection() {
        if (!isMultiplexed(request)) {
            ServerExchange earlier = CURRENT_ON_HTTP_1.get(request.connection());
            if (earlier == null || earlier.response != response) {
                if (earlier != null) {
                    earlier.complete();
                }
                CURRENT_ON_HTTP_1.put(request.connection(), this);
                if (over.get()) {
                    CURRENT_ON_HTTP_1.remove(request.connection(), this);
                }
            }
        }
    }

    private boolean isComplete() {
        if (routerSawEnd || response.ended()) {
            return handedOver || response.closed() || response.bytesWritten() <= SMALL_BODY;
        }
        // ended() stays false for an HTTP/2 response that has trailers. Asking for them earlier would create them.
        return stopRouting == null
                && isMultiplexed(request)
                && response.closed()
                && response.headWritten()
                && !response.trailers().isEmpty();
    }

    private void responseEnded() {
        boolean streamed = response.isChunked() || response.bytesWritten() > SMALL_BODY;
        afterTurns(streamed && !handedOver && !over.get() ? 2 : 0, this::judgeEnd);
    }

    private void judgeEnd() {
        if (over.get() || !response.closed()) {
            complete();
        } else if (isMultiplexed(request) ? isShorterThanPromised() : isKeptAlive()) {
            clientLeft();
        } else if (isMultiplexed(request)) {
            // To reset a stream that has closed does nothing, but the way in which it is refused tells how it closed.
            response.reset(CANCEL).onComplete(refusal -> {
                if (refusal.failed() && Failures.isDisconnect(refusal.cause())) {
                    clientLeft();
                } else {
                    complete();
                }
            });
        } else {
            complete();
        }
    }

    /** If not, ending the response marks it closed too. */
    private boolean isKeptAlive() {
        return request.version() == HttpVersion.HTTP_1_1
                && !request.headers().contains("connection", "close", true)
                && !response.headers().contains("connection", "close", true);
    }

    private boolean isShorterThanPromised() {
        return response.bytesWritten() > 0 && response.bytesWritten() < UnfinishedUpload.lengthIn(response.headers());
    }

    private void complete() {
        if (!over.getAndSet(true)) {
            release();
        }
    }

    private void clientLeft() {
        departed = true;
        bindings.get(0).cancel();
    }

    private void leaseEnded(Lease lease) {
        LeaseEndedException ended = Cancellations.exceptionOf(lease);
        Refusal refusal = Refusal.forEnding(ended.ending());
        abandon(refusal, refusal.phrase, ended);
    }

    private void abandon(Refusal refusal, String text, Throwable cause) {
        if (over.getAndSet(true)) {
            return;
        }
        if (!departed && isComplete()) {
            release();
            return;
        }
        abandonedFor = cause;
        release();
        boolean sending = response.ended();
        if (admitted && stopRouting != null) {
            stopRouting.accept(refusal, cause);
        }
        if (departed || response.closed() || (response.ended() && !sending)) {
            return;
        }
        if (!response.headWritten()) {
            answer(ErrorResponse.prepare(request, method, refusal, text));
        } else if (isMultiplexed(request)) {
            response.reset(refusal == Refusal.FAILED ? INTERNAL_ERROR : CANCEL);
        } else {
            request.connection().close(); // reset() does the same, but not during sendFile
        }
    }

    private void answer(Buffer body) {
        if (admitted && !request.isEnded()) {
            UnfinishedUpload.answer(request, body, origin);
            return;
        }
        UnfinishedUpload.end(response, body);
        if (!request.isEnded()) {
            request.resume(); // a paused upload would hold up the connection
        }
    }

    private void release() {
        Registration registration = watch;
        if (registration != null) {
            registration.remove();
        }
        CURRENT_ON_HTTP_1.remove(request.connection(), this);
        for (int i = bindings.size() - 1; i >= 0; i--) {
            bindings.get(i).finish();
        }
    }
}
