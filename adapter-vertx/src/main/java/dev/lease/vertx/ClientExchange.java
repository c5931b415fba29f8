package dev.lease.vertx;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.RequestOptions;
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
     * A waiter cannot be taken out of the pool's queue except by the connect timeout. One that is given a connection
     * after its lease has ended is reset unsent, which returns the connection to the pool.
     */

    private static final int CANCEL = 8;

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
                .filter(backstop -> own <= 0 || backstop < own)
                .map(backstop -> new RequestOptions(options).setConnectTimeout(backstop))
                .orElse(options);
    }

    private static <T extends @Nullable Object> Future<T> send(
            Lease lease,
            DeadlinePolicy policy,
            HttpClientRequest request,
            Function<? super HttpClientRequest, ? extends Future<? extends T>> exchange) {
        Origin origin = Origin.current();
        Binding binding = Binding.observing(lease, ended -> origin.run(() -> reset(request, ended)));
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
                        reset(request, error);
                    }
                })
                .map(value -> value);
    }

    private static void reset(HttpClientRequest request, Throwable cause) {
        if (!request.response().failed()
                && !(request.response().succeeded()
                        && request.response().result().end().isComplete())) {
            request.reset(CANCEL, cause);
        }
    }
}
