package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A router does nothing more for a request whose lease has ended. The fixture fails on anything that it logs. */
@ParameterizedClass
@EnumSource(names = {"HTTP_1_1", "HTTP_2"})
class RoutingTest extends HttpFixture {
    private static final String FILE =
            "--b\r\nContent-Disposition: form-data; name=\"f\"; filename=\"f\"\r\n\r\n" + "x".repeat(20_000) + "\r\n";
    private static final String END = "--b--\r\n";

    private final BlockingQueue<RoutingContext> slow = new LinkedBlockingQueue<>();
    private final BlockingQueue<String> ran = new LinkedBlockingQueue<>();

    @TempDir
    Path uploads;

    RoutingTest(HttpVersion version) {
        super(version);
    }

    @AfterEach
    void nothingLaterRan() {
        assertEquals(List.of(), List.copyOf(ran));
    }

    @ParameterizedTest
    @ValueSource(strings = {"same route", "next route", "sub-router", "no failure handler", "no match"})
    void nothingRunsWhenASlowHandlerGoesOnAfterThe504(String layout) {
        Router router = layout.equals("no failure handler") ? Router.router(vertx) : router();
        switch (layout) {
            case "same route" -> router.route().handler(this::pause).handler(this::record);
            case "sub-router" -> {
                Router sub = Router.router(vertx);
                sub.route().handler(this::pause);
                sub.route().handler(this::record);
                router.route().subRouter(sub);
            }
            case "no failure handler" ->
                router.route()
                        .handler(WebLeases.handler(root, POLICY.withDefault(SECOND)))
                        .handler(this::pause);
            default -> router.route().handler(this::pause);
        }
        if (!layout.equals("no match")) {
            router.route().handler(this::record).failureHandler(this::record);
        }
        listen(router);
        for (int round = 0; round < 2; round++) {
            Future<Answer> answer = call(to("/"));
            Served exchange = next(served);
            clock.advance(SECOND);
            assertEquals(504, get(answer).status());
            goOn(exchange, RoutingContext::next);
        }
    }

    @Test
    void nothingRunsWhenASlowHandlerGoesOnAfterTheClientHasLeft() {
        Router router = router();
        router.route().handler(this::pause).handler(this::record);
        listen(router);
        HttpClientRequest request = open(to("/"));
        request.send();
        Served exchange = next(served);
        request.cancel();
        assertEnds(Reason.CANCELLED, exchange.lease());
        goOn(exchange, RoutingContext::next);
    }

    @Test
    void aLateRerouteOrRejectionIsDroppedButARealFailureIsPassedOn() {
        BlockingQueue<Throwable> failures = new LinkedBlockingQueue<>();
        Router router = router();
        router.route("/other").handler(this::record);
        router.route().handler(this::pause).failureHandler(context -> failures.add(context.failure()));
        listen(router);
        IOException bug = new IOException("disk full");
        List<Consumer<RoutingContext>> lateActs = List.of(
                context -> context.reroute("/other"), context -> context.fail(401), context -> context.fail(bug));
        for (Consumer<RoutingContext> late : lateActs) {
            Future<Answer> answer = call(to("/"));
            Served exchange = next(served);
            clock.advance(SECOND);
            assertEquals(504, get(answer).status());
            goOn(exchange, late);
        }
        assertEquals(List.of(bug), List.copyOf(failures));
    }

    @Test
    void aBlockingHandlerThatChecksItsLeaseDoesNothingAfterWaitingForAWorker() {
        CompletableFuture<Boolean> free = new CompletableFuture<>();
        vertx.executeBlocking(() -> get(free));
        Router router = router();
        router.route()
                .handler(context -> {
                    pause(context);
                    context.next();
                })
                .blockingHandler(context -> {
                    WebLeases.lease(context).ensureActive();
                    record(context);
                });
        listen(router);
        Future<Answer> answer = call(to("/"));
        Served exchange = next(served);
        on(exchange.context(), () -> true); // the task is queued by now
        clock.advance(SECOND);
        assertEquals(504, get(answer).status());
        free.complete(true);
        get(on(exchange.context(), () -> vertx.executeBlocking(() -> true)));
    }

    @Test
    void aValueThatComesTooLateForRespondIsNotAnError() {
        Promise<String> value = Promise.promise();
        Router router = router();
        router.route().respond(context -> {
            pause(context);
            return value.future();
        });
        listen(router);
        Future<Answer> answer = call(to("/"));
        Served exchange = next(served);
        clock.advance(SECOND);
        assertEquals(504, get(answer).status());
        goOn(exchange, context -> value.complete("late"));
    }

    @Test
    void aRouteKeepsTheStatusThatItChoseForATimeoutOfItsOwn() {
        Router router = router();
        router.route().handler(context -> context.fail(408, new TimeoutException()));
        router.errorHandler(408, context -> {});
        listen(router);
        assertEquals(408, get(call(to("/"))).status());
    }

    @ParameterizedTest
    @CsvSource({"false,false", "false,true", "true,false", "true,true"})
    void theFilesOfAnAbandonedUploadAreDeleted(boolean arrivedWhole, boolean clientLeaves) {
        BlockingQueue<Integer> logged = new LinkedBlockingQueue<>();
        Router router = router();
        router.route().handler(context -> {
            context.addBodyEndHandler(end -> logged.add(context.response().getStatusCode()));
            context.next();
        });
        router.post()
                .handler(BodyHandler.create(uploads.toString()))
                .handler(arrivedWhole ? this::pause : this::record);
        listen(router);
        String rest = FILE + END;
        HttpClientRequest upload = open(to("/").setMethod(HttpMethod.POST))
                .putHeader("content-type", "multipart/form-data; boundary=b")
                .putHeader("content-length", String.valueOf(2 * FILE.length() + rest.length()));
        Future<Answer> answer = on(clientContext, () -> {
            upload.write(FILE + FILE);
            if (arrivedWhole) {
                upload.end(rest);
            }
            return upload.response().onSuccess(head -> upload.end(rest)).compose(HttpFixture::read);
        });
        if (arrivedWhole) {
            next(served);
        }
        until("the files are there", () -> files() == (arrivedWhole ? 3 : 2));
        if (clientLeaves) {
            upload.cancel();
        } else {
            clock.advance(SECOND);
            assertEquals(504, get(answer).status());
            assertEquals(504, next(logged));
        }
        until("the files are gone", () -> files() == 0);
    }

    private int files() {
        return uploads.toFile().list().length;
    }

    private Router router() {
        Router router = Router.router(vertx);
        router.route()
                .handler(WebLeases.handler(root, POLICY.withDefault(SECOND)))
                .failureHandler(WebLeases.failureHandler());
        return router;
    }

    private void pause(RoutingContext context) {
        slow.add(context);
        hold(WebLeases.lease(context), context.request());
    }

    private void goOn(Served exchange, Consumer<RoutingContext> late) {
        on(exchange.context(), () -> {
            late.accept(next(slow));
            return true;
        });
    }

    private void record(RoutingContext context) {
        ran.add(context.request().path());
    }
}
