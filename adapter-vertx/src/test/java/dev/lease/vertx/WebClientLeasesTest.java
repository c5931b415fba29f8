package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.client.HttpResponse;
import io.vertx.ext.web.client.WebClient;
import io.vertx.ext.web.client.WebClientOptions;
import io.vertx.ext.web.client.WebClientSession;
import io.vertx.ext.web.codec.BodyCodec;
import io.vertx.ext.web.multipart.MultipartForm;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "{0}, TLS: {1}")
@CsvSource({"HTTP_1_1,false", "HTTP_2,false", "HTTP_1_1,true"})
class WebClientLeasesTest extends HttpFixture {
    private final BlockingQueue<String> paths = new LinkedBlockingQueue<>();

    WebClientLeasesTest(HttpVersion version, boolean tls) {
        super(version, tls);
    }

    @BeforeEach
    void startPlainServer() {
        HttpServerOptions options = new HttpServerOptions();
        options.getInitialSettings().setMaxConcurrentStreams(1);
        listen(options, request -> {
            paths.add(request.path());
            HttpServerResponse response = request.response();
            switch (request.path()) {
                case "/hold" -> hold(root, request);
                case "/stall" -> response.setChunked(true).write("half").onSuccess(sent -> hold(root, request));
                case "/moved" ->
                    response.setStatusCode(302)
                            .putHeader("location", request.query())
                            .end("moved");
                case "/echo" -> request.body().compose(response::end);
                default -> response.end(String.valueOf(request.headers().getAll("grpc-timeout")));
            }
        });
    }

    @Test
    void theHeaderIsWorkedOutAfterTheWaitForAConnectionAndAgainForARedirect() {
        Lease lease = root.withTimeout(Duration.ofSeconds(5));
        Future<HttpResponse<Buffer>> redirected = send(lease, "/hold");
        Served first = next(served);
        Future<HttpResponse<Buffer>> queued = send(lease, "/");
        clock.advance(Duration.ofSeconds(2));
        on(
                first.context(),
                () -> first.request()
                        .response()
                        .setStatusCode(302)
                        .putHeader("location", "/")
                        .end("moved"));
        assertEquals("[3000000u]", get(queued).bodyAsString());
        assertEquals("[3000000u]", get(redirected).bodyAsString());
    }

    @ParameterizedTest
    @ValueSource(strings = {"/hold", "/stall", "/moved?/hold"})
    void theEndingFailsTheCallAndFreesTheConnection(String path) {
        Future<HttpResponse<Buffer>> response = send(root.withTimeout(SECOND), path);
        Served exchange = next(served);
        clock.advance(SECOND);
        assertEnds(Reason.TIMED_OUT, response);
        exchange.awaitClosed();
        assertEquals(200, get(send(root, "/")).statusCode());
    }

    @Test
    void aRequestThatWaitsForAConnectionFailsAtOnceAndIsNotSent() {
        send(root, "/hold");
        Served blocker = next(served);
        CancellableLease impatient = root.withCancel();
        Future<HttpResponse<Buffer>> abandoned = send(impatient, "/abandoned");
        impatient.cancel();
        assertEnds(Reason.CANCELLED, abandoned);
        assertEnds(Reason.CANCELLED, send(impatient, "/too-late"));
        on(blocker.context(), () -> blocker.request().response().end());
        get(send(root, "/following"));
        assertEquals(List.of("/hold", "/following"), List.copyOf(paths));
    }

    @Test
    void codecsSessionsAndOptionsWorkAndClosingTheViewKeepsThePool() {
        WebClient web = WebClientLeases.wrap(root, POLICY, client, new WebClientOptions().setFollowRedirects(false));
        JsonObject order = JsonObject.of("note", "x".repeat(200_000));
        assertEquals(
                order,
                get(WebClientSession.create(web)
                                .post(port, "127.0.0.1", "/echo")
                                .as(BodyCodec.jsonObject())
                                .sendJsonObject(order))
                        .body());
        assertEquals("moved", get(web.get(port, "127.0.0.1", "/moved?/").send()).bodyAsString());
        web.close();
        assertEquals(200, get(send(root, "/")).statusCode());
        assertEquals(1, connections.get());
    }

    @Test
    void formsAreSentFromOutsideVertx() {
        WebClient web = WebClientLeases.wrap(root, POLICY, client);
        MultiMap form = MultiMap.caseInsensitiveMultiMap().add("symbol", "ACME");
        assertEquals(
                "symbol=ACME",
                get(web.post(port, "127.0.0.1", "/echo").sendForm(form)).bodyAsString());
        String content = "x".repeat(200_000);
        MultipartForm upload =
                MultipartForm.create().textFileUpload("f", "f.txt", Buffer.buffer(content), "text/plain");
        assertTrue(get(web.post(port, "127.0.0.1", "/echo").sendMultipartForm(upload))
                .bodyAsString()
                .contains(content));
    }

    private Future<HttpResponse<Buffer>> send(Lease lease, String path) {
        return on(
                clientContext,
                () -> WebClientLeases.wrap(lease, POLICY, client)
                        .get(port, "127.0.0.1", path)
                        .send());
    }
}
