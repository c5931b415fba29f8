package dev.lease.vertx;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.TimeoutHeader;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One HTTP request and its response, from the wait for a connection to the last byte of the body. */
final class ClientExchange {
    /*
     * The caller's result has a binding of its own. This one lasts as long as the exchange does, which may be longer (a
     * result made from the headers alone) or shorter (work done on the body). It finishes when the body ends, so a
     * finished exchange is never reset.
     *
     * A waiter cannot be taken out of the pool's queue except by the connect timeout. Vert.x never cancels that
     * timer, which keeps the whole exchange in memory until it fires, so it is set only for a deadline that is near.
     * A waiter that is given a connection after its lease has ended is reset unsent, which returns an HTTP/1.1
     * connection to the pool.
     *
     * An HTTP/2 stream that is reset unsent is never returned: Vert.x frees its place only when it closes on the wire.
     * So it is spent on a stand-in, a request that is safe by definition and carries nothing of the caller's. That is
     * left to finish, because servers limit resets. Its budget is the least that can be written, so that a server that
     * reads it does no work.
     */

    private static final int CANCEL = 8;
    private static final long LONGEST_CONNECT_TIMEOUT_MILLIS = 1000;
    private static final Duration STAND_IN_PATIENCE = Duration.ofSeconds(1);

    private ClientExchange() {}

    static <T extends @Nullable Object> Future<T> start(
            Lease lease,
            DeadlinePolicy policy,
            HttpClient client,
            RequestOptions options,
            Function<? super HttpClientRequest, ? extends Future<? extends T>> exchange) {
        return client.request(withConnectTimeout(lease, options))
                .compose(
                        request -> send(lease, policy, request, exchange),
                        error -> Future.failedFuture(
                                error instanceof TimeoutException && !lease.isActive()
                                        ? Cancellations.exceptionOf(lease)
                                        : error));
    }

    private static RequestOptions withConnectTimeout(Lease lease, RequestOptions options) {
        long own = options.getConnectTimeout() >= 0 ? options.getConnectTimeout() : options.getTimeout();
        return Timers.backstop(lease)
                .filter(backstop -> backstop <= LONGEST_CONNECT_TIMEOUT_MILLIS && (own <= 0 || backstop < own))
                .map(backstop -> new RequestOptions(options).setConnectTimeout(backstop))
                .orElse(options);
    }

    private static <T extends @Nullable Object> Future<T> send(
            Lease lease,
            DeadlinePolicy policy,
            HttpClientRequest request,
            Function<? super HttpClientRequest, ? extends Future<? extends T>> exchange) {
        Origin origin = Origin.current();
        Binding binding = Binding.observing(lease, ended -> origin.run(() -> abort(request, ended)));
        // Without these two handlers Vert.x logs what the futures already report.
        request.exceptionHandler(reported -> {});
        request.response()
                .compose(response -> response.exceptionHandler(reported -> {}).end())
                .onComplete(over -> binding.finish());
        if (!binding.start()) {
            return Future.failedFuture(Cancellations.exceptionOf(lease));
        }
        Future<? extends T> result = FutureRun.<HttpClientRequest, T>attempt(
                unsent -> {
                    policy.write(lease, unsent.headers()::set);
                    return exchange.apply(unsent);
                },
                request);
        return result.onFailure(error -> {
                    if (binding.cancel()) {
                        abort(request, error);
                    }
                })
                .map(value -> value);
    }

    private static void abort(HttpClientRequest request, Throwable cause) {
        Future<HttpClientResponse> response = request.response();
        if (response.failed()
                || (response.succeeded() && response.result().end().isComplete())) {
            return;
        }
        if (request.version() == HttpVersion.HTTP_2 && isUnsent(request)) {
            sendStandIn(request);
        } else {
            request.reset(CANCEL, cause);
        }
    }

    /** Vert.x has no getter for this, but refuses the setter once the head has been written. */
    private static boolean isUnsent(HttpClientRequest request) {
        try {
            request.setChunked(false);
            return true;
        } catch (IllegalStateException sent) {
            return false;
        }
    }

    private static void sendStandIn(HttpClientRequest request) {
        request.headers().clear().set(TimeoutHeader.GRPC.headerName(), TimeoutHeader.GRPC.format(Duration.ofNanos(1)));
        request.setMethod(HttpMethod.OPTIONS)
                .setURI("/")
                .send()
                .compose(HttpClientResponse::end)
                .timeout(STAND_IN_PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
                .onFailure(unanswered -> request.reset(CANCEL));
    }
}
