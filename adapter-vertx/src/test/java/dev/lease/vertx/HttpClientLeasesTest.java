package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpClosedException;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.StreamResetException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

@ParameterizedClass
@CsvSource({"HTTP_1_1,false", "HTTP_2,false", "HTTP_2,true"})
class HttpClientLeasesTest extends HttpFixture {
    private final BlockingQueue<String> paths = new LinkedBlockingQueue<>();
    private final BlockingQueue<Throwable> seenByServer = new LinkedBlockingQueue<>();
    private volatile boolean upgrading;

    HttpClientLeasesTest(HttpVersion version, boolean tls) {
        super(version, tls);
    }

    /** Vert.x closes an upgraded stream twice, which trips an assert statement of its own under -ea. */
    @Override
    boolean isLoggedWithoutALeaseToo(LogRecord entry) {
        return super.isLoggedWithoutALeaseToo(entry)
                || (upgrading
                        && entry.getThrown() instanceof AssertionError own
                        && own.getStackTrace()[0].getClassName().endsWith(".OutboundMessageQueue"));
    }

    /** One stream at a time and few resets, so that HTTP/2 has a queue too, and a needless reset shows. */
    @BeforeEach
    void startPlainServer() {
        HttpServerOptions options = new HttpServerOptions().setHttp2RstFloodMaxRstFramePerWindow(3);
        options.getInitialSettings().setMaxConcurrentStreams(1);
        listen(options, request -> {
            paths.add(request.path());
            HttpServerResponse response = request.response().exceptionHandler(seenByServer::add);
            switch (request.path()) {
                case "/hold" -> hold(root, request);
                case "/stall" -> response.setChunked(true).write("half");
                case "/moved" ->
                    response.setStatusCode(302)
                            .putHeader("location", request.query())
                            .end("moved");
                default -> response.end(String.valueOf(request.headers().getAll("grpc-timeout")));
            }
        });
    }

    @Test
    void theTimeRemainingReplacesAnyHeaderAndIsWorkedOutAfterTheWaitForAConnection() {
        Served blocker = occupyTheConnection();
        RequestOptions options = to("/").putHeader("Grpc-Timeout", "1H");
        Future<Answer> answer = request(root.withTimeout(Duration.ofSeconds(5)), options);
        clock.advance(Duration.ofSeconds(2));
        release(blocker);
        assertEquals("[3000000u]", get(answer).body());
        assertEquals("1H", options.getHeaders().get("grpc-timeout"));
    }

    @Test
    void aLeaseWithoutADeadlineSendsNoHeader() {
        assertEquals("[]", get(request(root, to("/"))).body());
    }

    @Test
    void aRequestCancelledWhileItWaitsForTheOnlyConnectionDoesNotBlockTheNext() {
        Served blocker = occupyTheConnection();
        CancellableLease impatient = root.withCancel();
        Future<Answer> abandoned = request(impatient, to("/abandoned"));
        Future<Answer> following = request(root, to("/following"));
        impatient.cancel();
        assertEnds(Reason.CANCELLED, abandoned);
        release(blocker);
        assertEquals(200, get(following).status());
        assertEquals(List.of("/hold", "/following"), List.copyOf(paths));
        assertAnHttp1ConnectionWasKept();
    }

    @Test
    void manyCancelledWaitersSendNothing() {
        Served blocker = occupyTheConnection();
        CancellableLease impatient = root.withCancel();
        for (int i = 0; i < 10; i++) {
            request(impatient, to("/abandoned").setMethod(HttpMethod.DELETE).putHeader("authorization", "secret"));
        }
        impatient.cancel();
        release(blocker);
        assertEquals(200, get(request(root, to("/following"))).status());
        assertEquals(List.of("/hold", "/following"), List.copyOf(paths));
        assertAnHttp1ConnectionWasKept();
    }

    @Test
    void aWaiterLeavesThePoolsQueueAtANearDeadline() {
        client = vertx.createHttpClient(
                clientOptions(),
                new PoolOptions().setHttp1MaxSize(1).setHttp2MaxSize(1).setMaxWaitQueueSize(1));
        Served blocker = occupyTheConnection();
        assertEnds(Reason.TIMED_OUT, request(Lease.background().withTimeout(Duration.ofMillis(50)), to("/abandoned")));
        get(on(clientContext, () -> vertx.timer(60))); // on the same loop, so it follows the connect timeout
        Future<Answer> following = request(root, to("/following"));
        release(blocker);
        assertEquals(200, get(following).status());
    }

    @Test
    void theLeasesEndResetsARequestThatAwaitsItsResponse() {
        Future<Answer> answer = request(root, to("/hold"));
        next(served);
        root.cancel();
        assertEnds(Reason.CANCELLED, answer);
        assertServerSawAReset();
    }

    @Test
    void theDeadlineCoversABodyThatStallsEvenAfterTheResultWasDelivered() {
        Lease lease = root.withTimeout(Duration.ofSeconds(1));
        HttpClientResponse response =
                get(HttpClientLeases.request(lease, POLICY, client, to("/stall"), HttpClientRequest::send));
        clock.advance(Duration.ofSeconds(1));
        assertEnds(Reason.TIMED_OUT, response.end());
        assertServerSawAReset();
    }

    @Test
    void anExchangeThatFailsIsResetAndFreesItsConnection() {
        IllegalStateException bug = new IllegalStateException("bug");
        assertSame(bug, failureOf(HttpClientLeases.request(root, POLICY, client, to("/unsent"), request -> {
            throw bug;
        })));
        assertSame(
                bug,
                failureOf(HttpClientLeases.request(
                        root,
                        POLICY,
                        client,
                        to("/stall"),
                        request -> request.send().compose(head -> Future.failedFuture(bug)))));
        assertServerSawAReset();
        assertEquals(200, get(request(root, to("/"))).status());
    }

    @Test
    void finishedExchangesAreNeverReset() {
        for (int i = 0; i < 10; i++) {
            CancellableLease lease = root.withCancel();
            assertEnds(
                    Reason.CANCELLED,
                    HttpClientLeases.request(
                            lease,
                            POLICY,
                            client,
                            to("/"),
                            request -> request.send()
                                    .compose(HttpClientResponse::body)
                                    .onSuccess(body -> lease.cancel())));
        }
        assertEquals(200, get(request(root, to("/"))).status());
        assertEquals(1, connections.get());
    }

    @Test
    void nothingIsSentWhenTheAllowanceUsesUpTheBudget() {
        Duration second = Duration.ofSeconds(1);
        assertEnds(
                Reason.TIMED_OUT,
                HttpClientLeases.request(
                        root.withTimeout(second),
                        POLICY.withAllowance(second),
                        client,
                        to("/unsent"),
                        HttpClientRequest::send));
        get(request(root, to("/following")));
        assertEquals(List.of("/following"), List.copyOf(paths));
    }

    @Test
    void aConnectionThatHasYetToUpgradeSurvivesAnUnsentAndACancelledRequest() {
        upgrading = true;
        client = vertx.createHttpClient(
                clientOptions().setHttp2ClearTextUpgrade(true),
                new PoolOptions().setHttp1MaxSize(1).setHttp2MaxSize(1));
        Duration second = Duration.ofSeconds(1);
        // On the later requests' context: Vert.x writes to an upgraded connection from the sender's event loop.
        assertEnds(
                Reason.TIMED_OUT,
                on(
                        clientContext,
                        () -> HttpClientLeases.request(
                                root.withTimeout(second),
                                POLICY.withAllowance(second),
                                client,
                                to("/unsent"),
                                HttpClientRequest::send)));
        CancellableLease impatient = root.withCancel();
        request(impatient, to("/hold"));
        Served held = next(served);
        impatient.cancel();
        held.awaitClosed();
        assertEquals(200, get(request(root, to("/following"))).status());
        assertEquals(List.of("/hold", "/following"), List.copyOf(paths));
    }

    @Test
    void aWorkerVerticlesRequestIsResetToo() {
        clientContext = verticle(ThreadingModel.WORKER);
        CancellableLease impatient = root.withCancel();
        Future<Answer> answer = request(impatient, to("/hold"));
        next(served);
        impatient.cancel();
        assertEnds(Reason.CANCELLED, answer);
        assertServerSawAReset();
        assertEquals(200, get(request(root, to("/following"))).status());
    }

    @Test
    void followingRedirectsIsRefusedSayingWhy() {
        RequestOptions options = to("/").setFollowRedirects(true);
        IllegalArgumentException refusal = assertThrows(
                IllegalArgumentException.class,
                () -> HttpClientLeases.request(root, POLICY, client, options, HttpClientRequest::send));
        assertTrue(refusal.getMessage().contains("redirect"));
    }

    @Test
    void theTimeRemainingIsWorkedOutWhenTheRequestIsSent() {
        Future<Answer> answer = call(root.withTimeout(Duration.ofSeconds(5)), "/", request -> {
            clock.advance(Duration.ofSeconds(2));
            return request;
        });
        assertEquals("[3000000u]", get(answer).body());
    }

    @Test
    void aRequestThatIsCancelledBeforeItIsSentGetsNoResponseAndCannotBeSent() {
        CancellableLease impatient = root.withCancel();
        CompletableFuture<HttpClientRequest> unsent = new CompletableFuture<>();
        HttpClientLeases.request(impatient, POLICY, client, to("/order").setMethod(HttpMethod.POST), request -> {
            unsent.complete(request);
            return request.response();
        });
        HttpClientRequest request = get(unsent);
        impatient.cancel();
        assertEnds(Reason.CANCELLED, request.response());
        assertEnds(Reason.CANCELLED, request.putHeader("late", "yes").end("order"));
        get(request(root, to("/following")));
        assertEquals(List.of("/following"), List.copyOf(paths));
        assertAnHttp1ConnectionWasKept();
    }

    @Test
    void aRedirectIsFollowedWithTheTimeThenLeft() {
        Future<Answer> answer =
                call(root.withTimeout(Duration.ofSeconds(5)), "/hold", request -> request.setFollowRedirects(true));
        Served first = next(served);
        clock.advance(Duration.ofSeconds(2));
        on(
                first.context(),
                () -> first.request()
                        .response()
                        .setStatusCode(307)
                        .putHeader("location", "/moved?/")
                        .end());
        assertEquals("[3000000u]", get(answer).body());
        assertEquals(List.of("/hold", "/moved", "/"), List.copyOf(paths));
    }

    @Test
    void theLeasesEndResetsARedirectedRequest() {
        CancellableLease impatient = root.withCancel();
        Future<Answer> answer = call(impatient, "/moved?/hold", request -> request.setFollowRedirects(true));
        next(served);
        impatient.cancel();
        assertEnds(Reason.CANCELLED, answer);
        assertServerSawAReset();
        assertEquals(200, get(request(root, to("/"))).status());
    }

    @Test
    void aRedirectToAnotherServerNeedsAHandlerWhoseRequestIsUnderTheLease() {
        HttpServer other = get(vertx.createHttpServer()
                .requestHandler(request -> hold(root, request))
                .connectionHandler(connection -> connection.exceptionHandler(reset -> {}))
                .listen(0, "127.0.0.1"));
        String elsewhere = "/moved?http://127.0.0.1:" + other.actualPort() + "/";
        Throwable refusal = failureOf(call(root, elsewhere, request -> request.setFollowRedirects(true)));
        assertTrue(refusal.getMessage().contains("redirectHandler"), refusal::toString);
        assertEquals(302, get(call(root, elsewhere, request -> request)).status());
        assertEquals(List.of(), List.copyOf(served));
        get(other.close());
        Future<Answer> answer = call(
                root,
                elsewhere,
                request -> request.setFollowRedirects(true).redirectHandler(redirect -> client.request(to("/hold"))));
        next(served);
        root.cancel();
        assertEnds(Reason.CANCELLED, answer);
        assertServerSawAReset();
    }

    @Test
    void undeployingReportsNothingForRequestsThatWereWaiting() {
        List<Future<?>> answers = new CopyOnWriteArrayList<>();
        String id = get(VertxLeases.deploy(root, vertx, new DeploymentOptions(), own -> context -> {
            client = client(clientOptions());
            for (int i = 0; i < 4; i++) {
                answers.add(HttpClientLeases.request(own, POLICY, client, to("/hold"), HttpClientRequest::send));
            }
            return Future.succeededFuture();
        }));
        next(served);
        get(vertx.undeploy(id));
        answers.forEach(answer -> assertEnds(Reason.SHUTDOWN, answer));
        // The pool may connect again for its waiters before it closes.
        until("every connection is closed", () -> closedConnections.get() == connections.get());
    }

    private Future<Answer> call(Lease lease, String path, Function<HttpClientRequest, HttpClientRequest> prepare) {
        return HttpClientLeases.request(
                lease,
                POLICY,
                client,
                to(path),
                request -> prepare.apply(request).send().compose(HttpFixture::read));
    }

    private Served occupyTheConnection() {
        call(to("/hold"));
        return next(served);
    }

    private static void release(Served blocker) {
        on(blocker.context(), () -> blocker.request().response().end());
    }

    /** An HTTP/2 connection is replaced: see {@link UnsentStreamsTest}. */
    private void assertAnHttp1ConnectionWasKept() {
        if (version != HttpVersion.HTTP_2) {
            assertEquals(1, connections.get());
        }
    }

    private void assertServerSawAReset() {
        Throwable seen = next(seenByServer);
        if (version == HttpVersion.HTTP_2) {
            assertEquals(8, assertInstanceOf(StreamResetException.class, seen).getCode());
        } else {
            assertInstanceOf(HttpClosedException.class, seen);
        }
    }
}
