package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(names = {"HTTP_1_1", "HTTP_2"})
class WebLeasesTest extends ServerContract {
    WebLeasesTest(HttpVersion version) {
        super(version);
    }

    @Override
    Handler<HttpServerRequest> leased(DeadlinePolicy policy, BiFunction<Lease, HttpServerRequest, Future<?>> handler) {
        Router router = router(policy);
        router.route()
                .handler(context -> handler.apply(WebLeases.lease(context), context.request())
                        .onFailure(context::fail));
        return router;
    }

    @Test
    void otherEndHandlersStillRunWhetherAddedBeforeOrAfter() {
        BlockingQueue<Boolean> ends = new LinkedBlockingQueue<>();
        Handler<RoutingContext> observer = context -> {
            context.addEndHandler(end -> ends.add(end.succeeded()));
            context.next();
        };
        Router router = Router.router(vertx);
        router.route().handler(observer);
        router.route()
                .handler(WebLeases.handler(root, POLICY))
                .handler(observer)
                .handler(this::holdRouted);
        listen(router);
        HttpClientRequest request = open(to("/"));
        request.send();
        Lease lease = next(served).lease();
        request.cancel();
        assertEnds(Reason.CANCELLED, lease);
        assertEquals(List.of(false, false), List.of(next(ends), next(ends)));
    }

    @Test
    void aSecondHandlerShortensTheBudgetAndCannotExtendIt() {
        Router router = router(POLICY.withDefault(Duration.ofSeconds(5)));
        router.route("/short").handler(WebLeases.handler(root, POLICY.withCap(SECOND)));
        router.route("/long").handler(WebLeases.handler(root, POLICY.withDefault(Duration.ofHours(1))));
        router.route("/moved").handler(context -> context.reroute("/short"));
        router.route().handler(this::holdRouted);
        listen(router);
        Map.of("/short", 1, "/long", 5, "/moved", 1).forEach((path, seconds) -> {
            Future<Answer> answer = call(to(path));
            assertEquals(
                    Optional.of(Duration.ofSeconds(seconds)),
                    next(served).lease().remaining());
            clock.advance(Duration.ofSeconds(seconds));
            assertEquals(504, get(answer).status());
        });
    }

    @Test
    void theLeaseCanCoverABodyHandlerOnTheSameRoute() {
        Router router = Router.router(vertx);
        router.post()
                .handler(WebLeases.handler(root, POLICY))
                .handler(BodyHandler.create(false))
                .handler(context -> context.end(context.body().asString()));
        listen(router);
        HttpClientRequest request = open(to("/").setMethod(HttpMethod.POST));
        assertEquals(
                "echo",
                get(on(clientContext, () -> request.send("echo").compose(HttpFixture::read)))
                        .body());
    }

    @Test
    void askingForALeaseThatWasNeverGivenSaysWhatIsMissing() {
        Router router = Router.router(vertx);
        router.route()
                .handler(WebLeases::lease)
                .failureHandler(context -> context.end(context.failure().getMessage()));
        listen(router);
        assertTrue(get(call(to("/"))).body().contains("WebLeases.handler"));
    }

    private Router router(DeadlinePolicy policy) {
        Router router = Router.router(vertx);
        router.route().handler(WebLeases.handler(root, policy)).failureHandler(WebLeases.failureHandler());
        return router;
    }

    @Test
    void aSendFileWhoseFutureIsDroppedDoesNotKeepALeaseForEver(@TempDir Path folder) throws IOException {
        String file = Files.write(folder.resolve("file"), new byte[LARGE]).toString();
        Router router = Router.router(vertx);
        router.route().handler(WebLeases.handler(root, POLICY)).handler(context -> {
            context.response().sendFile(file);
            holdRouted(context);
        });
        listen(router);
        HttpClientRequest request = open(to("/"));
        get(on(clientContext, () -> request.send().map(head -> head.pause().exceptionHandler(expected -> {}))));
        Lease lease = next(served).lease();
        request.cancel();
        until("the lease ends", () -> {
            clock.advance(Duration.ofHours(1));
            return !lease.isActive();
        });
    }

    private void holdRouted(RoutingContext context) {
        hold(WebLeases.lease(context), context.request());
    }
}
