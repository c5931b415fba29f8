package dev.lease.examples.quote;

import static dev.lease.fixtures.Waits.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseDiagnostics;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.jdk.LeaseFutures;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The real service on loopback, with a clock that the test moves. */
class QuoteServiceTest {
    private final ManualClock clock = new ManualClock();
    private final CancellableLease root = Lease.background(clock).withCancel();
    private final Timeline timeline = new Timeline();
    private final PriceModel model = new PriceModel(timeline::taskStopped);
    private final Registration observing = LeaseDiagnostics.addObserver(timeline);
    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private QuoteService service;

    @BeforeEach
    void start() throws IOException {
        service = new QuoteService(root, model, 0);
    }

    @AfterEach
    void stop() {
        observing.close();
        service.close();
        client.shutdownNow();
    }

    private CompletableFuture<HttpResponse<String>> send(String path, String... headers) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(service.address().resolve(path)).timeout(Duration.ofSeconds(30));
        return client.sendAsync(
                (headers.length == 0 ? request : request.headers(headers)).build(), BodyHandlers.ofString());
    }

    /** Returns once the innermost task is asleep, which is when its timer has joined the deadline's. */
    private CompletableFuture<HttpResponse<String>> startWork(String path, String... headers) {
        var response = send(path, headers);
        until(() -> clock.pendingTimers() >= 2);
        assertEquals("{\"inFlight\":1}\n", send("/stats").join().body());
        return response;
    }

    private void assertEveryHopStopped(Reason reason) {
        until(() -> timeline.openHops() == 0
                && model.inFlight() == 0
                && LeaseTree.of(root).listeners() == 0
                && clock.pendingTimers() == 0);
        assertEquals(
                List.of(
                        "Pekko " + reason,
                        "Reactor " + reason,
                        "RxJava " + reason,
                        "Vert.x " + reason,
                        "innermost task stopped",
                        "virtual thread " + reason),
                timeline.lines().stream()
                        .map(line -> line.replaceAll(".* ms +", "").replaceAll(" +", " "))
                        .sorted()
                        .toList());
        assertEquals("{\"inFlight\":0}\n", send("/stats").join().body());
    }

    @Test
    void successClosesEveryHop() {
        var response = startWork("/quote?work=100");
        clock.advance(Duration.ofMillis(100));
        assertEquals(200, response.join().statusCode());
        assertEveryHopStopped(Reason.CLOSED);
    }

    @Test
    void theHeadersDeadlineStopsEveryHop() {
        var response = startWork("/quote?work=8000", "Grpc-Timeout", "200m");
        clock.advance(Duration.ofMillis(200));
        assertEquals(504, response.join().statusCode());
        assertEveryHopStopped(Reason.TIMED_OUT);
    }

    @Test
    void theDefaultBudgetIsTenSeconds() {
        var response = startWork("/quote?work=3600000");
        clock.advance(Duration.ofMillis(9999));
        assertEquals(5, timeline.openHops());
        clock.advance(Duration.ofMillis(1));
        assertEquals(504, response.join().statusCode());
    }

    @Test
    void hangingUpStopsEveryHop() {
        startWork("/quote?work=8000").cancel(true);
        assertEveryHopStopped(Reason.CANCELLED);
    }

    @Test
    void closingTheServiceAnswersARequestInProgress() {
        var response = startWork("/quote?work=8000");
        service.close();
        assertEquals(503, response.join().statusCode());
        until(() -> model.inFlight() == 0);
    }

    @Test
    void badWorkIsRefusedWithTheReason() {
        for (String query : List.of(
                "", "?work=", "?work=-1", "?work=soon", "?work=1.5", "?work=3600001", "?work=" + "9".repeat(30))) {
            HttpResponse<String> response = send("/quote" + query).join();
            assertEquals(400, response.statusCode(), query);
            assertTrue(response.body().startsWith("work must be a whole number of milliseconds"), response.body());
        }
        assertEquals(List.of(), timeline.lines());
    }

    @Test
    void workThatCannotBeDecodedIsRefusedWithTheReason() throws IOException {
        try (Socket socket =
                new Socket(InetAddress.getLoopbackAddress(), service.address().getPort())) {
            socket.setSoTimeout(30_000);
            socket.getOutputStream().write("GET /quote?work=%zz HTTP/1.0\r\n\r\n".getBytes(StandardCharsets.UTF_8));
            String response = new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            assertTrue(response.matches("(?s)HTTP/1.0 400 .*work must be a whole number.*"), response);
        }
    }

    @Test
    void theTourFailsIfWorkIsLeftRunning() throws Exception {
        var stray = LeaseFutures.blocking(
                root, lease -> model.cents(lease, Duration.ofHours(1)), Thread::startVirtualThread);
        until(() -> model.inFlight() == 1);
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        assertFalse(new Tour(service.address(), model, timeline, new PrintStream(output, true, StandardCharsets.UTF_8))
                .run());
        assertTrue(output.toString(StandardCharsets.UTF_8).contains("LEFT RUNNING: 1 task(s)"));
        stray.cancel(true);
    }
}
