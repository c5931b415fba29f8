package dev.lease.jdk;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.jdk.StallingServer.Connection;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.TimeoutHeader;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class LeaseHttpClientTest {
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final String FIRST_HALF = "HTTP/1.1 200 OK\r\nContent-Length: 8\r\n\r\none\n";
    private static final String SECOND_HALF = "two\n";
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final LeaseHttpClient http = LeaseHttpClient.of(CLIENT);
    private StallingServer server;
    private HttpRequest request;
    private Lease lease;
    private ManualClock clock;

    @BeforeEach
    void start(Lease root, ManualClock clock) throws IOException {
        server = new StallingServer();
        request = HttpRequest.newBuilder(server.uri("http", "/")).build();
        lease = root.withTimeout(SECOND);
        this.clock = clock;
    }

    @AfterEach
    void stop() throws IOException {
        server.close();
    }

    private Connection answerWith(String text) throws IOException {
        Connection connection = server.accept();
        connection.readHead();
        connection.write(text);
        return connection;
    }

    /** A handler for the whole body that says when the headers have come. */
    private static BodyHandler<String> signalling(CountDownLatch headers) {
        return head -> {
            headers.countDown();
            return BodySubscribers.ofString(US_ASCII);
        };
    }

    private void assertTimedOut(Future<?> reader) {
        assertEquals(
                lease.ending().orElseThrow(), Ending.find(failureOf(reader)).orElse(null));
    }

    @Test
    void aStallInTheHandshakeIsAborted() throws Exception {
        HttpRequest secure = HttpRequest.newBuilder(server.uri("https", "/")).build();
        Future<?> response = http.sendAsync(lease, secure, BodyHandlers.ofString());
        Connection connection = server.accept();
        assertTrue(connection.socket().getInputStream().read() >= 0);
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, response);
        connection.awaitClose();
    }

    @Test
    void aStallBeforeTheHeadersIsAborted() throws Exception {
        Future<?> response = http.sendAsync(lease, request, BodyHandlers.ofString());
        Connection connection = answerWith("");
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, response);
        connection.awaitClose();
    }

    @Test
    void aStallAfterTheHeadersIsAborted() throws Exception {
        CountDownLatch headers = new CountDownLatch(1);
        Future<?> response = inThread(() -> http.send(lease, request, signalling(headers)));
        Connection connection = answerWith(FIRST_HALF);
        await(headers);
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, response);
        connection.awaitClose();
    }

    @Test
    void aStalledInputStreamIsWokenAndNeverLooksComplete() throws Exception {
        var response = http.sendAsync(lease, request, BodyHandlers.ofInputStream());
        Connection connection = answerWith(FIRST_HALF);
        InputStream body = resultOf(response).body();
        assertEquals("one\n", new String(body.readNBytes(4), US_ASCII));
        Future<byte[]> rest = inThread(body::readAllBytes).blocked();
        clock.advance(SECOND);
        assertTimedOut(rest);
        connection.awaitClose();
    }

    @Test
    void stalledLinesAreWokenAndNeverLookComplete() throws Exception {
        var response = inThread(() -> http.send(lease, request, BodyHandlers.ofLines()));
        Connection connection = answerWith(FIRST_HALF);
        Future<List<String>> lines = inThread(resultOf(response).body()::toList).blocked();
        clock.advance(SECOND);
        assertTimedOut(lines);
        connection.awaitClose();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStalledPublisherFailsWithoutDemandWheneverItIsSubscribed(boolean beforeTheEnd) throws Exception {
        var response = http.sendAsync(lease, request, BodyHandlers.ofPublisher());
        Connection connection = answerWith(FIRST_HALF);
        Flow.Publisher<List<ByteBuffer>> body = resultOf(response).body();
        RecordingSubscriber<?> early = beforeTheEnd ? RecordingSubscriber.of(body) : null;
        clock.advance(SECOND);
        connection.awaitClose();
        assertFailsAs(Reason.TIMED_OUT, (beforeTheEnd ? early : RecordingSubscriber.of(body)).terminal);
    }

    @Test
    void aStreamIsUnboundOnceReadAndItsConnectionIsUsedAgain(CancellableLease root) throws Exception {
        var response = http.sendAsync(lease, request, BodyHandlers.ofLines());
        Connection connection = answerWith(FIRST_HALF);
        Stream<String> lines = resultOf(response).body();
        assertEquals(1, LeaseTree.of(root).listeners());
        connection.write(SECOND_HALF);
        assertEquals(List.of("one", "two"), lines.toList());
        assertEquals(0, LeaseTree.of(root).listeners());
        clock.advance(SECOND);

        var second = http.sendAsync(root, request, BodyHandlers.ofString());
        connection.readHead();
        connection.write(FIRST_HALF + SECOND_HALF);
        assertEquals("one\ntwo\n", resultOf(second).body());
    }

    @Test
    void closingAStreamUnbindsItAndClosesTheConnection(CancellableLease root) throws Exception {
        var response = http.sendAsync(lease, request, BodyHandlers.ofInputStream());
        Connection connection = answerWith(FIRST_HALF);
        resultOf(response).body().close();
        connection.awaitClose();
        until(() -> LeaseTree.of(root).listeners() == 0);
        assertTrue(lease.isActive());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyWayOfEndingTheFutureAborts(boolean afterTheHeaders) throws Exception {
        List<Consumer<CompletableFuture<?>>> ways = List.of(
                future -> future.cancel(true),
                future -> future.cancel(false),
                future -> future.completeExceptionally(new IllegalStateException()),
                future -> assertInstanceOf(TimeoutException.class, failureOf(future.orTimeout(1, MILLISECONDS))));
        for (Consumer<CompletableFuture<?>> way : ways) {
            CountDownLatch headers = new CountDownLatch(afterTheHeaders ? 1 : 0);
            CompletableFuture<?> response = http.sendAsync(lease, request, signalling(headers));
            Connection connection = answerWith(afterTheHeaders ? FIRST_HALF : "");
            await(headers);
            way.accept(response);
            connection.awaitClose();
            assertTrue(lease.isActive());
        }
    }

    @Test
    void aStreamThatNobodyWillReceiveIsAborted() throws Exception {
        CompletableFuture<Future<?>> response = new CompletableFuture<>();
        response.complete(http.sendAsync(lease, request, head -> {
            response.join().cancel(false);
            return BodySubscribers.ofInputStream();
        }));
        answerWith(FIRST_HALF).awaitClose();
        assertThrows(CancellationException.class, () -> resultOf(response.join()));
    }

    @Test
    void anInterruptAborts() throws Exception {
        Outcomes.Call<?> call = inThread(() -> http.send(lease, request, BodyHandlers.ofString()));
        Connection connection = answerWith("");
        call.thread.interrupt();
        assertInstanceOf(InterruptedException.class, failureOf(call));
        connection.awaitClose();
    }

    @Test
    void aBrokenBodyIsAnIoException() throws Exception {
        Future<?> call = inThread(() -> http.send(lease, request, BodyHandlers.ofString()));
        answerWith(FIRST_HALF).socket().close();
        assertInstanceOf(IOException.class, failureOf(call));
    }

    @Test
    void aResponseWithoutABodyIsDelivered() throws Exception {
        var response = http.sendAsync(lease, request, BodyHandlers.ofString());
        answerWith("HTTP/1.1 204 No Content\r\n\r\n");
        assertEquals(204, resultOf(response).statusCode());
    }

    @Test
    void theTimeRemainingReplacesAStaleHeaderAndTheRestIsKept() throws Exception {
        DeadlinePolicy policy = DeadlinePolicy.standard().withAllowance(Duration.ofMillis(50));
        HttpRequest post = HttpRequest.newBuilder(server.uri("http", "/orders"))
                .header("GRPC-Timeout", "5H")
                .header("X-User", "ada")
                .POST(BodyPublishers.ofString("order"))
                .build();
        clock.advance(Duration.ofMillis(200));
        Future<?> response = LeaseHttpClient.of(CLIENT, policy).sendAsync(lease, post, BodyHandlers.discarding());
        Connection connection = server.accept();
        String head = connection.readHead();

        assertEquals(List.of(Duration.ofMillis(750)), timeoutsIn(head));
        assertTrue(head.startsWith("POST /orders ") && head.contains("X-User: ada"), head);
        assertEquals("order", new String(connection.socket().getInputStream().readNBytes(5), US_ASCII));
        response.cancel(true);
    }

    @Test
    void noDeadlineIsNoHeaderAndAHugeOneSaturates(Lease root) throws Exception {
        Future<?> unlimited = http.sendAsync(root, request, BodyHandlers.discarding());
        assertEquals(List.of(), timeoutsIn(server.accept().readHead()));
        Future<?> huge = http.sendAsync(
                root.withTimeout(Duration.ofSeconds(Long.MAX_VALUE)), request, BodyHandlers.discarding());
        assertEquals(24, timeoutsIn(server.accept().readHead()).get(0).toDays());
        unlimited.cancel(true);
        huge.cancel(true);
    }

    @Test
    void aCallThatIsTooLateOrInterruptedIsNotSent(Lease root) throws Exception {
        LeaseHttpClient distant =
                LeaseHttpClient.of(CLIENT, DeadlinePolicy.standard().withAllowance(SECOND));
        assertThrows(DeadlineExceededException.class, () -> distant.send(lease, request, BodyHandlers.ofString()));
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> http.send(lease, request, BodyHandlers.ofString()));
        clock.advance(SECOND);
        assertFailsAs(Reason.TIMED_OUT, http.sendAsync(lease, request, BodyHandlers.ofString()));

        Future<?> marker = http.sendAsync(
                root, HttpRequest.newBuilder(server.uri("http", "/marker")).build(), BodyHandlers.ofString());
        assertTrue(server.accept().readHead().startsWith("GET /marker "));
        marker.cancel(true);
    }

    @Test
    void theHeaderRespectsTheRequestsOwnShorterTimeout(Lease root) throws Exception {
        Duration minute = Duration.ofMinutes(1);
        Duration hour = Duration.ofHours(1);
        DeadlinePolicy distant = DeadlinePolicy.standard().withAllowance(Duration.ofMinutes(2));
        HttpRequest brief =
                HttpRequest.newBuilder(request.uri()).timeout(minute).build();
        HttpRequest explicit = HttpRequest.newBuilder(brief, (name, value) -> true)
                .header("Grpc-Timeout", "5S")
                .build();
        assertEquals(List.of(minute), sent(http, root.withTimeout(hour), brief));
        assertEquals(List.of(minute), sent(http, root, brief));
        assertEquals(List.of(SECOND), sent(http, lease, brief));
        assertEquals(List.of(minute), sent(LeaseHttpClient.of(CLIENT, distant), root.withTimeout(hour), brief));
        assertEquals(List.of(minute), sent(http, root.withTimeout(hour), explicit));
        assertEquals(List.of(Duration.ofSeconds(5)), sent(http, root, explicit));
    }

    private List<Duration> sent(LeaseHttpClient client, Lease caller, HttpRequest outgoing) throws IOException {
        Future<?> response = client.sendAsync(caller, outgoing, BodyHandlers.discarding());
        String head = server.accept().readHead();
        response.cancel(true);
        return timeoutsIn(head);
    }

    private static List<Duration> timeoutsIn(String head) {
        String name = "grpc-timeout:";
        return head.lines()
                .filter(line -> line.toLowerCase(Locale.ROOT).startsWith(name))
                .map(line ->
                        TimeoutHeader.GRPC.parse(line.substring(name.length())).orElseThrow())
                .toList();
    }
}
