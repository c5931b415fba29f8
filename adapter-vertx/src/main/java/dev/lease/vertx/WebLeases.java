package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Handler;
import io.vertx.ext.web.Route;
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
    private WebLeases() {}

    /**
     * {@return a handler that gives the request its lease and passes it on} If the lease ends before the response
     * does, the routing context is failed, so that no later route runs, and its uploaded files are deleted. The handler
     * shares the body's end through {@link RoutingContext#addBodyEndHandler}, and leaves the response's close, end and
     * exception handlers to you. If a request meets a second such handler, it gets a child of its first lease, so a route
     * can shorten the budget and cannot extend it.
     *
     * @param parent the server's lease, and the parent of each request's
     * @param policy the headers that carry the budget, and its default and cap
     */
    public static Handler<RoutingContext> handler(Lease parent, DeadlinePolicy policy) {
        requireNonNull(parent, "parent");
        requireNonNull(policy, "policy");
        PlatformHandler handler = context -> { // of that type, it may come before a BodyHandler on one route
            ServerExchange outer = context.get(Routing.EXCHANGE);
            Route route = context.currentRoute();
            ServerExchange exchange = outer != null
                    ? outer
                    : new ServerExchange(
                            context.request(), (refusal, cause) -> Routing.stop(context, route, refusal, cause));
            if (exchange.admit(outer == null ? parent : outer.lease().linkedTo(parent), policy)) {
                context.addBodyEndHandler(end -> exchange.bodyEnded()); // again each time, since a reroute clears it
                context.put(Routing.EXCHANGE, exchange).next();
            }
        };
        return handler;
    }

    /**
     * {@return a failure handler that keeps timeouts and cancellations out of the router's log} It drops a failure that
     * follows from the end of the request's lease or the client's departure, answers the timeout of something that the
     * route called with a 504 and an ending for {@code RESOURCE_EXHAUSTED} with a 503, and passes on the rest. Put
     * it before your own failure handlers.
     */
    public static Handler<RoutingContext> failureHandler() {
        return context -> {
            ServerExchange exchange = context.get(Routing.EXCHANGE);
            Throwable failure = context.failure();
            if (Routing.isEcho(context)) {
                return;
            }
            if (exchange == null || failure == null || isDeliberate(context.statusCode(), failure)) {
                context.next();
            } else {
                exchange.handlerFailed(failure, context::next);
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
        ServerExchange exchange = requireNonNull(context, "context").get(Routing.EXCHANGE);
        if (exchange == null) {
            throw new IllegalStateException("the request has no lease: put WebLeases.handler before this route");
        }
        return exchange.lease();
    }

    /** A route that chose a status for a timeout of its own keeps it. */
    private static boolean isDeliberate(int status, Throwable failure) {
        return status != Refusal.FAILED.code && Ending.find(failure).isEmpty() && Failures.isTimeout(failure);
    }
}
