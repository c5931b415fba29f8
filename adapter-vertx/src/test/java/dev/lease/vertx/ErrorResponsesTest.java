package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpResponseExpectation;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a client is told in place of a result. */
@ParameterizedClass(name = "{0}, routed: {1}")
@CsvSource({"HTTP_1_1,false", "HTTP_1_1,true", "HTTP_2,false", "HTTP_2,true"})
class ErrorResponsesTest extends StackFixture {
    ErrorResponsesTest(HttpVersion version, boolean routed) {
        super(version, routed, false);
    }

    @Test
    void theAnswerToHeadHasNoBody() {
        listen(leased((lease, request) -> never()));
        Future<Answer> late = call(to("/").setMethod(HttpMethod.HEAD));
        expire();
        assertEquals(504, get(late).status());
        assertEquals("", get(late).body());
        assertEquals(
                "",
                get(call(to("/").setMethod(HttpMethod.HEAD).putHeader("grpc-timeout", "?")))
                        .body());
    }

    @Test
    void aUnaryConnectCallGetsItsErrorInJson() {
        listen(leased((lease, request) -> never()));
        Future<Answer> late = call(post("application/proto").putHeader("Connect-Protocol-Version", "1"));
        expire();
        assertConnectError(504, "deadline_exceeded", get(late));
        Answer malformed = get(call(post("Application/JSON; charset=utf-8").putHeader("connect-timeout-ms", "1.5")));
        assertConnectError(400, "invalid_argument", malformed);
        assertTrue(malformed.body().contains("connect-timeout-ms"), malformed.body());
        root.cancel(Reason.SHUTDOWN, null);
        assertConnectError(503, "unavailable", get(call(to("/?connect=v1&encoding=json"))));
        assertEquals(
                "Service Unavailable\n", get(call(post("application/json"))).body());
    }

    @Test
    void aStreamingConnectCallGetsAnEndOfStreamMessage() {
        listen(leased((lease, request) -> never()));
        Future<Answer> late = call(post("application/connect+proto"));
        expire();
        assertEquals(200, get(late).status());
        assertEquals("application/connect+proto", get(late).headers().get("content-type"));
        Buffer envelope = Buffer.buffer(get(late).body());
        assertEquals(2, envelope.getByte(0));
        assertEquals(envelope.length() - 5, envelope.getInt(1));
        JsonObject end = envelope.getBuffer(5, envelope.length()).toJsonObject();
        assertEquals("deadline_exceeded", end.getJsonObject("error").getString("code"));
    }

    @Test
    void aGrpcCallGetsItsStatus() {
        listen(leased((lease, request) -> never()));
        String type = version == HttpVersion.HTTP_2 ? "application/grpc" : "application/grpc-web+proto";
        Future<Answer> late = call(post(type));
        expire();
        assertEquals(200, get(late).status());
        assertEquals(type, get(late).headers().get("content-type"));
        assertEquals("4", get(late).headers().get("grpc-status"));
        assertEquals("", get(late).body());
    }

    @ParameterizedTest
    @ValueSource(strings = {"expectation", "own exception", "cut off", "WebClient", "event bus"})
    void theTimeoutOfADownstreamThatHadLessTimeIsA504AndIsNotReported(String kind) {
        DeadlinePolicy policy = POLICY.withAllowance(Duration.ofMillis(100));
        CompletableFuture<Boolean> reached = new CompletableFuture<>();
        ManualClock downstreamClock = new ManualClock();
        try (CancellableLease downstream = Lease.background(downstreamClock).withCancel()) {
            listen(HttpServerLeases.handler(downstream, POLICY, (lease, request) -> {
                if (kind.equals("cut off")) {
                    request.response().write("half");
                }
                reached.complete(true);
                return never();
            }));
            EventBusLeases.consumer(downstream, POLICY, vertx.eventBus(), "back", (lease, message) -> {
                reached.complete(true);
                return never();
            });
            RequestOptions back = to("/");
            HttpClient backClient = client(clientOptions());
            listen(leased((lease, request) -> switch (kind) {
                case "WebClient" ->
                    WebClientLeases.wrap(lease, policy, backClient)
                            .request(back)
                            .send()
                            .expecting(HttpResponseExpectation.SC_SUCCESS);
                case "event bus" -> EventBusLeases.request(lease, policy, vertx.eventBus(), "back", null);
                case "own exception" ->
                    HttpClientLeases.request(
                            lease,
                            policy,
                            backClient,
                            back,
                            call -> call.send().compose(head -> Future.failedFuture(new IOException("no quote"))));
                default ->
                    HttpClientLeases.request(
                            lease,
                            policy,
                            backClient,
                            back,
                            call -> call.send()
                                    .expecting(HttpResponseExpectation.SC_OK)
                                    .compose(HttpClientResponse::body));
            }));
            Future<Answer> answer = call(to("/"));
            get(reached);
            clock.advance(Duration.ofMillis(900));
            downstreamClock.advance(Duration.ofMillis(900));
            assertEquals(504, get(answer).status());
            assertEnds(Reason.CLOSED, next(served).lease());
            get(backClient.close());
        }
    }

    @Test
    void aDownstreamsBrokenConnectionIsNotTakenForTheClientsDeparture() {
        SocketException broken = new SocketException("Connection reset");
        listen(leased((lease, request) -> Future.failedFuture(broken)));
        assertEquals(500, get(call(to("/"))).status());
        assertEnds(Reason.CLOSED, next(served).lease());
        Throwable report = next(reported);
        assertSame(broken, report instanceof AssertionError logged ? logged.getCause() : report);
    }

    private RequestOptions post(String type) {
        return to("/shop.Quotes/Get").setMethod(HttpMethod.POST).putHeader("content-type", type);
    }

    private static void assertConnectError(int status, String code, Answer answer) {
        assertEquals(status, answer.status());
        assertEquals("application/json", answer.headers().get("content-type"));
        assertEquals(code, new JsonObject(answer.body()).getString("code"));
    }
}
