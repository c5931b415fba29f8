package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Gives each request of an HTTP server a lease. With a vertx-web router, use {@link WebLeases}, which does the same.
 *
 * <p>The lease ends as {@code CLOSED} when the response ends, and as {@code CANCELLED} when the client closes its
 * connection or resets its stream. If it ends in any other way the client gets a 504 for a timeout, or else a 503, and
 * a Connect or gRPC client gets that protocol's form of the same. A response that has begun is reset instead, so that it
 * does not look complete. Do not end it afterwards: an HTTP/1.1 connection that is waiting for a slow reader may still
 * send that end. A handler that is still reading the request sees it fail, and never sees its end.
 *
 * <p>The handler does not run for a request whose timeout header is malformed (400) or spent (504), whose parent lease
 * has ended, or whose client has already left.
 */
public final class HttpServerLeases {
    private HttpServerLeases() {}

    /**
     * {@return a request handler that runs another under the request's lease} It sets none of the response's
     * handlers. It looks at the response every 10 ms instead, so a departure may take that long to end the lease.
     *
     * @param parent the server's lease, and the parent of each request's
     * @param policy the headers that carry the budget, and its default and cap
     * @param handler answers the request, and returns a future of doing so. A body of more than 64 KiB stays under the
     *     lease until that future completes. A failure that follows from the lease's end or the client's departure is
     *     dropped. The timeout of something that the handler called is answered with a 504, and an ending for
     *     {@code RESOURCE_EXHAUSTED}, such as a limiter's refusal, with a 503. Any other failure is answered with a 500 and reported
     */
    public static Handler<HttpServerRequest> handler(
            Lease parent,
            DeadlinePolicy policy,
            BiFunction<? super Lease, ? super HttpServerRequest, ? extends Future<?>> handler) {
        requireNonNull(parent, "parent");
        requireNonNull(policy, "policy");
        requireNonNull(handler, "handler");
        return request -> {
            ServerExchange exchange = new ServerExchange(request, null);
            if (exchange.admit(parent, policy)) {
                FutureRun.<@Nullable Object>attemptWithin(exchange.binding(), lease -> handler.apply(lease, request))
                        .onComplete(
                                done -> exchange.handlerSucceeded(),
                                error -> exchange.handlerFailed(error, () -> exchange.answerWith500(error)));
                exchange.inspect();
            }
        };
    }
}
