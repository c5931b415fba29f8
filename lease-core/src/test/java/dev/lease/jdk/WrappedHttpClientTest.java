package dev.lease.jdk;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.inThread;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.jdk.StallingServer.Connection;
import dev.lease.tck.LeaseExtension;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code send} and {@code sendAsync} do, checked on the bare client and on the wrapped one. */
@ExtendWith(LeaseExtension.class)
@ParameterizedClass(name = "wrapped: {0}")
@ValueSource(booleans = {false, true})
class WrappedHttpClientTest {
    private static final String OK = "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 2\r\n\r\nok";
    private static final HttpClient CLIENT = HttpClient.newBuilder()
            .proxy(HttpClient.Builder.NO_PROXY)
            .followRedirects(HttpClient.Redirect.NORMAL)
            .build();

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @Parameter
    boolean wrapped;

    private StallingServer server;
    private HttpRequest.Builder request;
    private Lease lease;

    @BeforeEach
    void start(Lease root) throws IOException {
        server = new StallingServer();
        request = HttpRequest.newBuilder(server.uri("http", "/")).version(HttpClient.Version.HTTP_1_1);
        lease = root.withTimeout(Duration.ofHours(1));
    }

    @AfterEach
    void stop() throws IOException {
        server.close();
    }

    private <T> Future<HttpResponse<T>> send(BodyHandler<T> handler) {
        return inThread(() -> wrapped
                ? LeaseHttpClient.of(CLIENT).send(lease, request.build(), handler)
                : CLIENT.send(request.build(), handler));
    }

    private <T> CompletableFuture<HttpResponse<T>> sendAsync(BodyHandler<T> handler) {
        return wrapped
                ? LeaseHttpClient.of(CLIENT).sendAsync(lease, request.build(), handler)
                : CLIENT.sendAsync(request.build(), handler);
    }

    private Connection answerWith(String text) throws IOException {
        Connection connection = server.accept();
        connection.readHead();
        connection.write(text);
        return connection;
    }

    private static Throwable assertThrownAtTheCaller(Class<?> type, Future<?> call) {
        Throwable thrown = failureOf(call);
        assertEquals(type, thrown.getClass());
        assertTrue(Arrays.stream(thrown.getStackTrace())
                .anyMatch(frame -> frame.getClassName().equals(WrappedHttpClientTest.class.getName())));
        return thrown;
    }

    @Test
    void theMethodHeadersAndBodyGoOutAndARedirectIsFollowed() throws Exception {
        request.method("PATCH", BodyPublishers.ofString("change"))
                .header("X-Tag", "a")
                .header("X-Tag", "b");
        var call = send(BodyHandlers.ofString());
        Connection first = server.accept();
        String head = first.readHead();
        assertTrue(head.startsWith("PATCH / HTTP/1.1") && head.contains("X-Tag: a\r\nX-Tag: b\r\n"), head);
        assertFalse(head.contains("Upgrade"), head);
        assertEquals("change", new String(first.socket().getInputStream().readNBytes(6), US_ASCII));
        first.write("HTTP/1.1 303 See Other\r\nLocation: /next\r\nConnection: close\r\nContent-Length: 0\r\n\r\n");
        answerWith(OK);
        HttpResponse<String> response = resultOf(call);
        assertEquals("ok", response.body());
        assertEquals("/next", response.uri().getPath());
        assertEquals(303, response.previousResponse().orElseThrow().statusCode());
    }

    @Test
    void aRefusedConnectionIsAConnectException() throws IOException {
        server.close();
        assertThrownAtTheCaller(ConnectException.class, send(BodyHandlers.discarding()));
        assertInstanceOf(ConnectException.class, failureOf(sendAsync(BodyHandlers.discarding())));
    }

    @Test
    void theRequestsOwnTimeoutIsAnHttpTimeoutException() {
        request.timeout(Duration.ofMillis(20));
        assertInstanceOf(HttpTimeoutException.class, failureOf(send(BodyHandlers.discarding())));
        assertInstanceOf(HttpTimeoutException.class, failureOf(sendAsync(BodyHandlers.discarding())));
    }

    @Test
    void nonsenseFromTheServerIsAProtocolException() throws IOException {
        Future<?> call = send(BodyHandlers.discarding());
        answerWith("nonsense\r\n\r\n");
        assertInstanceOf(
                ProtocolException.class,
                assertInstanceOf(IOException.class, failureOf(call)).getCause());
    }

    @Test
    void aFailedHandshakeIsAnSslException() throws IOException {
        request.uri(server.uri("https", "/"));
        Future<?> call = send(BodyHandlers.discarding());
        Connection connection = server.accept();
        assertTrue(connection.socket().getInputStream().read() >= 0);
        connection.write(OK);
        assertInstanceOf(SSLException.class, failureOf(call));
    }

    @Test
    void whatAHandlerThrowsIsTheCauseOfWhatSendThrows() throws IOException {
        List<RuntimeException> failures = List.of(
                new IllegalStateException("unreadable"),
                new UncheckedIOException(new FileNotFoundException("missing")),
                new IllegalArgumentException("unknown charset"));
        for (RuntimeException failure : failures) {
            BodyHandler<String> broken = head -> {
                throw failure;
            };
            Future<?> call = send(broken);
            answerWith(OK);
            Class<?> type = failure instanceof IllegalArgumentException ? failure.getClass() : IOException.class;
            Throwable thrown = assertThrownAtTheCaller(type, call);
            assertSame(failure, thrown.getCause());
            assertEquals(failure.getMessage(), thrown.getMessage());

            Future<?> response = sendAsync(broken);
            answerWith(OK);
            assertSame(failure, failureOf(response));
        }
    }

    @Test
    void aNullHandlerIsRefusedAtOnce() {
        assertThrows(NullPointerException.class, () -> sendAsync(null));
    }

    @Test
    void cancellingAStageFarDownTheChainAbortsTheExchange() throws IOException {
        CompletableFuture<?> response = sendAsync(BodyHandlers.ofString());
        CompletableFuture<?> stage =
                response.thenApply(String::valueOf).copy().thenCompose(CompletableFuture::completedFuture);
        Connection connection = answerWith("");
        assertTrue(stage.cancel(true));
        connection.awaitClose();
        until(response::isCompletedExceptionally);
    }

    @Test
    void cancellingAStageWithoutAnInterruptLeavesTheExchangeAlone() throws Exception {
        CompletableFuture<HttpResponse<String>> response = sendAsync(BodyHandlers.ofString());
        assertTrue(response.thenApply(HttpResponse::body).cancel(false));
        answerWith(OK);
        assertEquals("ok", resultOf(response).body());
    }

    @Test
    void cancellingAFinishedStageLeavesAStreamAlone() throws Exception {
        var body = sendAsync(BodyHandlers.ofInputStream()).thenApply(HttpResponse::body);
        Connection connection = answerWith(OK.substring(0, OK.length() - 1));
        resultOf(body);
        assertFalse(body.cancel(true));
        connection.write("k");
        assertEquals("ok", new String(resultOf(body).readAllBytes(), US_ASCII));
    }
}
