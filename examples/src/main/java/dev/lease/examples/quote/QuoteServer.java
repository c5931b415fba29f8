package dev.lease.examples.quote;

import dev.lease.Lease;
import dev.lease.vertx.WebLeases;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServer;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.HttpException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The Vert.x front. A request's lease ends at its deadline, which is answered with a 504, or when its client leaves. */
final class QuoteServer {
    static final String HOST = "127.0.0.1";

    private static final int MAX_WORK_MILLIS = 3_600_000;

    /** Applies when a request has no {@code Grpc-Timeout} header. */
    private static final DeadlinePolicy BUDGET = DeadlinePolicy.standard().withDefault(Duration.ofSeconds(10));

    private final Quotes quotes;
    private final PriceModel model;

    QuoteServer(Quotes quotes, PriceModel model) {
        this.quotes = quotes;
        this.model = model;
    }

    Future<HttpServer> listen(Lease server, Vertx vertx, int port) {
        Router router = Router.router(vertx);
        router.get("/quote")
                .handler(WebLeases.handler(server, BUDGET))
                .handler(this::quote)
                .failureHandler(WebLeases.failureHandler());
        router.get("/stats").handler(request -> reply(request, JsonObject.of("inFlight", model.inFlight())));
        return vertx.createHttpServer().requestHandler(router).listen(port, HOST);
    }

    private void quote(RoutingContext request) {
        Duration work = workOf(request);
        if (work == null) {
            request.response()
                    .setStatusCode(400)
                    .putHeader("content-type", "text/plain; charset=utf-8")
                    .end("work must be a whole number of milliseconds from 0 to " + MAX_WORK_MILLIS
                            + ", as in /quote?work=100\n");
            return;
        }
        Lease lease = Timeline.hop("Vert.x", WebLeases.lease(request));
        Future.fromCompletionStage(
                        quotes.quote(lease, work).toFuture(), request.vertx().getOrCreateContext())
                .compose(quote -> reply(request, JsonObject.of("symbol", quote.symbol(), "cents", quote.cents())))
                .onFailure(request::fail);
    }

    private static @Nullable Duration workOf(RoutingContext request) {
        String text;
        try {
            text = request.queryParams().get("work");
        } catch (HttpException undecodable) {
            return null;
        }
        boolean valid = text != null && text.matches("[0-9]{1,9}") && Integer.parseInt(text) <= MAX_WORK_MILLIS;
        return valid ? Duration.ofMillis(Integer.parseInt(text)) : null;
    }

    private static Future<Void> reply(RoutingContext request, JsonObject body) {
        return request.response().putHeader("content-type", "application/json").end(body.encode() + "\n");
    }
}
