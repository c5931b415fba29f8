package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.TimeoutHeader;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.Router;
import java.util.function.BiFunction;

/** A server on core or on vertx-web, whose requests have a second each. */
abstract class StackFixture extends HttpFixture {
    final boolean routed;

    StackFixture(HttpVersion version, boolean routed, boolean tls) {
        super(version, tls);
        this.routed = routed;
    }

    Handler<HttpServerRequest> leased(BiFunction<Lease, HttpServerRequest, Future<?>> handler) {
        DeadlinePolicy policy =
                POLICY.withHeaders(TimeoutHeader.GRPC, TimeoutHeader.CONNECT).withDefault(SECOND);
        BiFunction<Lease, HttpServerRequest, Future<?>> observed = (lease, request) -> {
            Future<?> answering = handler.apply(lease, request);
            hold(lease, request);
            return answering;
        };
        if (!routed) {
            return HttpServerLeases.handler(root, policy, observed);
        }
        Router router = Router.router(vertx);
        router.route().handler(WebLeases.handler(root, policy)).failureHandler(WebLeases.failureHandler());
        router.route()
                .handler(context -> observed.apply(WebLeases.lease(context), context.request())
                        .onFailure(context::fail));
        return router;
    }

    /** Waits for a request, and spends its budget. */
    Served expire() {
        Served exchange = next(served);
        on(exchange.context(), () -> true);
        clock.advance(SECOND);
        return exchange;
    }

    static Future<?> never() {
        return Promise.promise().future();
    }
}
