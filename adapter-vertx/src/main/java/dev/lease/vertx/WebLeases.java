package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Handler;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.PlatformHandler;

/**
 * Gives each request of a vertx-web router a lease, which behaves as {@link HttpServerLeases} describes.
 *
 * <pre>{@code
 * router.route().handler(WebLeases.handler(parent, policy)).failureHandler(WebLeases.failureHandler());
 * }</pre>
 */
public final class WebLeases {
    private static final String KEY = WebLeases.class.getName();

    private WebLeases() {}

    /**
     * {@return a handler that gives the request its lease and passes it on} It watches the response only through {@link
     * RoutingContext#addEndHandler} and its like, so it displaces no other handler. If a request meets a second such handler, it gets a child of its first lease, so a
     * route can shorten the budget and cannot extend it.
     *
     * @param parent the server's lease, and the parent of each request's
     * @param policy the headers that carry the budget, and its default and cap
     */
    public static Handler<RoutingContext> handler(Lease parent, DeadlinePolicy policy) {
        requireNonNull(parent, "parent");
        requireNonNull(policy, "policy");
        PlatformHandler handler = context -> { // of that type, it may come before a BodyHandler on one route
            ServerExchange outer = context.get(KEY);
            ServerExchange exchange = ServerExchange.open(
                    outer == null ? parent : outer.lease().linkedTo(parent),
                    policy,
                    context.request(),
                    opened -> watch(context, opened));
            if (exchange != null) {
                context.put(KEY, exchange).next();
            }
        };
        return handler;
    }

    /**
     * {@return a failure handler that keeps timeouts and cancellations out of the router's log} It drops a failure that
     * follows from the end of the request's lease, answers the timeout of any other lease with a 504, and passes on the
     * rest.
     */
    public static Handler<RoutingContext> failureHandler() {
        return context -> {
            ServerExchange exchange = context.get(KEY);
            Throwable failure = context.failure();
            if (exchange == null || failure == null || !exchange.absorb(failure)) {
                context.next();
            }
        };
    }

    /**
     * {@return the request's lease}
     *
     * @param context the request's routing context
     * @throws IllegalStateException if the request has not been through a {@link #handler}
     */
    public static Lease lease(RoutingContext context) {
        ServerExchange exchange = requireNonNull(context, "context").get(KEY);
        if (exchange == null) {
            throw new IllegalStateException("the request has no lease: put WebLeases.handler before this route");
        }
        return exchange.lease();
    }

    private static void watch(RoutingContext context, ServerExchange exchange) {
        context.addBodyEndHandler(end -> exchange.responseEnded()); // addEndHandler takes HTTP/2 trailers for a failure
        context.addEndHandler(end -> {
            if (end.succeeded()) {
                exchange.responseEnded();
            } else {
                exchange.closed();
            }
        });
    }
}
