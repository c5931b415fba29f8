package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpClosedException;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.StreamResetException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a server must do, on core and on vertx-web, over either protocol. */
abstract class ServerContract extends HttpFixture {
    ServerContract(HttpVersion version) {
        super(version);
    }

    abstract Handler<HttpServerRequest> leased(
            DeadlinePolicy policy, BiFunction<Lease, HttpServerRequest, Future<?>> handler);

    @Test
    void theLeaseIsClosedWhenTheResponseEnds() {
        listen(leased(POLICY, this::hold));
        Future<Answer> answer = call(to("/"));
        Served exchange = next(served);
        assertTrue(exchange.lease().isActive());
        assertEquals(Optional.empty(), exchange.lease().deadline());
        on(
                exchange.context(),
                () -> exchange.request()
                        .response()
                        .putTrailer("checksum", "0")
                        .setChunked(true)
                        .end("hello"));
        assertEquals("hello", get(answer).body());
        assertEnds(Reason.CLOSED, exchange.lease());
    }

    /** An HTTP/2 response with trailers never says that it has ended, and to the poller it is merely closed. */
    @Test
    void anEndWithTrailersIsNoDepartureThoughThePollerLooksAtOnce() {
        listen(leased(POLICY, this::hold));
        Future<Answer> answer = call(to("/"));
        Served exchange = next(served);
        on(exchange.context(), () -> {
            exchange.request()
                    .response()
                    .putTrailer("checksum", "0")
                    .setChunked(true)
                    .end("hello");
            for (int round = 0; round < 3; round++) { // the first may have begun, and the last not be over
                CompletableFuture<Boolean> polled = new CompletableFuture<>();
                Poller.FLAGS.when(() -> true, () -> polled.complete(true));
                get(polled);
            }
            return true;
        });
        assertEquals("hello", get(answer).body());
        assertEnds(Reason.CLOSED, exchange.lease());
    }

    @Test
    void theLeaseIsCancelledWhenTheClientLeaves() {
        listen(leased(POLICY, this::hold));
        HttpClientRequest request = open(to("/"));
        request.send();
        Lease lease = next(served).lease();
        request.cancel();
        assertEnds(Reason.CANCELLED, lease);
        assertTrue(root.isActive());
    }

    @Test
    void aTimeoutIsAnsweredWith504AndTheHandlersOwnFailureIsSilent() {
        listen(leased(POLICY, (lease, request) -> {
            request.response()
                    .setStatusMessage("Fine")
                    .putHeader("content-length", "9999")
                    .putHeader("access-control-allow-origin", "*");
            return hold(lease, request).compose(held -> VertxLeases.sleep(lease, Duration.ofHours(1)));
        }));
        Future<Answer> pending = call(to("/").putHeader("Grpc-Timeout", "1S"));
        Served exchange = next(served);
        on(exchange.context(), () -> true);
        clock.advance(SECOND);
        Answer answer = get(pending);
        assertEquals(504, answer.status());
        assertEquals("Gateway Timeout\n", answer.body());
        assertEquals("*", answer.headers().get("access-control-allow-origin"));
        assertEnds(Reason.TIMED_OUT, exchange.lease());
    }

    @Test
    void aResponseThatHasBegunIsResetAndNeverLooksComplete() {
        listen(leased(
                POLICY.withDefault(SECOND),
                (lease, request) -> request.response().setChunked(true).write("half")));
        HttpClientRequest request = open(to("/"));
        Future<Buffer> body = get(on(clientContext, () -> request.send().map(HttpClientResponse::body)));
        clock.advance(SECOND);
        Class<? extends Throwable> expected =
                version == HttpVersion.HTTP_2 ? StreamResetException.class : HttpClosedException.class;
        assertInstanceOf(expected, failureOf(body));
    }

    @Test
    void aHandlerThatWritesAfterThe504IsNotAnError() {
        Promise<String> slow = Promise.promise();
        listen(leased(
                POLICY.withDefault(SECOND),
                (lease, request) ->
                        hold(lease, request).compose(held -> slow.future()).compose(request.response()::end)));
        Future<Answer> answer = call(to("/"));
        Context server = next(served).context();
        clock.advance(SECOND);
        assertEquals(504, get(answer).status());
        on(server, () -> slow.tryComplete("late"));
    }

    @ParameterizedTest
    @CsvSource({",2000", "500m,500", "1H,5000", "99999999H,5000", "'3S, 1S',1000"})
    void theBudgetIsTheHeadersOrTheDefaultAndAtMostTheCap(String header, long millis) {
        DeadlinePolicy policy = POLICY.withDefault(Duration.ofSeconds(2)).withCap(Duration.ofSeconds(5));
        listen(leased(
                policy,
                (lease, request) ->
                        request.response().end(lease.remaining().orElseThrow().toString())));
        RequestOptions options = header == null ? to("/") : to("/").putHeader("GRPC-TIMEOUT", header);
        assertEquals(Duration.ofMillis(millis).toString(), get(call(options)).body());
    }

    @Test
    void aMalformedHeaderGetsA400ThatNamesItAndEchoesNothing() {
        listen(leased(POLICY, this::hold));
        Answer answer = get(call(to("/").putHeader("grpc-timeout", "<script>")));
        assertEquals(400, answer.status());
        assertTrue(answer.body().contains("grpc-timeout"), answer.body());
        assertFalse(answer.body().contains("script"), answer.body());
        assertEquals(0, served.size());
    }

    @Test
    void aSpentBudgetGetsA504WithoutRunningTheHandler() {
        listen(leased(POLICY, this::hold));
        assertEquals(504, get(call(to("/").putHeader("grpc-timeout", "0m"))).status());
        assertEquals(0, served.size());
    }

    @Test
    void theServersShutdownIsAnsweredWith503() {
        listen(leased(POLICY, this::hold));
        Future<Answer> inFlight = call(to("/"));
        next(served);
        root.cancel(Reason.SHUTDOWN, null);
        assertEquals(503, get(inFlight).status());
        assertEquals(503, get(call(to("/"))).status());
        assertEquals(0, served.size());
    }

    @Test
    void aShorterTimeoutInsideTheHandlerIsA504Too() {
        listen(leased(POLICY, (lease, request) -> VertxLeases.sleep(lease.withTimeout(Duration.ZERO), SECOND)));
        assertEquals(504, get(call(to("/"))).status());
    }

    @Test
    void aLimitersRefusalIsA503() throws InterruptedException {
        LeaseLimiter limiter = LeaseLimiter.of(1, 0);
        listen(leased(POLICY, (lease, request) -> Future.fromCompletionStage(limiter.acquireAsync(lease))));
        try (LeaseLimiter.Permit held = limiter.acquire(Lease.background())) {
            assertEquals(503, get(call(to("/"))).status());
        }
    }

    @Test
    void aHandlerThatThrowsGetsA500AndIsReported() {
        IllegalStateException bug = new IllegalStateException("bug");
        listen(leased(POLICY, (lease, request) -> {
            hold(lease, request);
            throw bug;
        }));
        assertEquals(500, get(call(to("/"))).status());
        assertEnds(Reason.CLOSED, next(served).lease());
        Throwable report = next(reported);
        assertSame(bug, report instanceof AssertionError logged ? logged.getCause() : report);
    }

    @Test
    void attachingAfterTheClientHasLeftDoesNotRunTheHandler() {
        Handler<HttpServerRequest> late = leased(POLICY, this::hold);
        listen(request -> hold(root, request));
        HttpClientRequest request = open(to("/"));
        request.send();
        Served exchange = next(served);
        request.cancel();
        exchange.awaitClosed();
        on(exchange.context(), () -> {
            late.handle(exchange.request());
            return true;
        });
        assertEquals(0, served.size());
    }

    @Test
    void theCapEndsARequestWhoseUploadIsPausedAndTheConnectionGoesOn() {
        listen(leased(
                POLICY.withCap(SECOND),
                (lease, request) -> request.method() == HttpMethod.POST
                        ? hold(lease, request.pause())
                        : request.response().end("next")));
        HttpClientRequest upload = open(to("/").setMethod(HttpMethod.POST));
        Future<Answer> answer = on(
                clientContext,
                () -> upload.send(Buffer.buffer(new byte[1 << 20])).compose(HttpFixture::read));
        Lease lease = next(served).lease();
        clock.advance(SECOND);
        assertEquals(504, get(answer).status());
        assertEnds(Reason.TIMED_OUT, lease);
        assertEquals("next", get(call(to("/"))).body());
    }
}
