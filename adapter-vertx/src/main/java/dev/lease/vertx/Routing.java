package dev.lease.vertx;

import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.HttpException;
import org.jspecify.annotations.Nullable;

/** Stops a router from going on with a request that has been abandoned. */
final class Routing {
    /*
     * Only a failed context runs no more routes. But failing it calls a failure handler, and so does a late next(),
     * and the router logs an error when it runs out of them. So the route of our handler is given two that do nothing
     * for an abandoned request, the first time that it has one.
     */

    static final String EXCHANGE = WebLeases.class.getName();

    private static final String GUARDED = Routing.class.getName();

    private Routing() {}

    static void stop(RoutingContext context, @Nullable Route route, Refusal refusal, Throwable cause) {
        if (!context.failed()) {
            if (route != null) {
                guard(route);
            }
            context.fail(refusal.code, cause);
        }
        HttpServerRequest request = context.request();
        if (!request.isEnded()) {
            request.setExpectMultipart(false); // the files are cleaned up once, so no more may be begun
        }
        context.cancelAndCleanupFileUploads();
    }

    /** Whether the context's failure only follows from its request's having been cut short. */
    static boolean isEcho(RoutingContext context) {
        ServerExchange exchange = context.get(EXCHANGE);
        Throwable failure = context.failure();
        return exchange != null
                && exchange.isCutShort()
                && (failure == null || exchange.explains(failure) || isLateResponse(failure));
    }

    /** {@code Route.respond} has its own way to complain of a response that has been answered. */
    private static boolean isLateResponse(Throwable failure) {
        return failure instanceof HttpException http && "Response already written".equals(http.getPayload());
    }

    private static void guard(Route route) {
        if (route.getMetadata(GUARDED) == null && route.getSubRouter() == null) {
            route.failureHandler(Routing::dropIfAbandoned)
                    .failureHandler(Routing::dropIfAbandoned)
                    .putMetadata(GUARDED, true);
        }
    }

    private static void dropIfAbandoned(RoutingContext context) {
        if (!isEcho(context)) {
            context.next();
        }
    }
}
