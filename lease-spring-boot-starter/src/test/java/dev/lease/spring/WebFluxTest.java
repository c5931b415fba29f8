package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.HTTP;
import static dev.lease.spring.App.TIMED;
import static dev.lease.spring.App.exception;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.reactor.ReactorLeases;
import dev.lease.spring.App.Call;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class WebFluxTest {
    private final App app = FluxApp.shared();

    @Test
    void theParameterIsTheContextsLeaseAndClosesWithTheResponse() throws Exception {
        Call call = app.call(
                lease -> Mono.deferContextual(context -> Mono.just((ReactorLeases.leaseOf(context) == lease) + " "
                        + lease.remaining().orElseThrow())),
                TIMED);
        assertEquals("true PT10S", call.body());
        assertEquals(List.of(call.lease()), call.seenByFilter);
        assertEquals(Reason.CLOSED, call.reason());
    }

    @ParameterizedTest
    @CsvSource({"soon, 400", "0m, 504"})
    void aBadHeaderIsRefusedBeforeTheApplicationRuns(String value, int status) {
        Call call = app.call(lease -> Mono.just("ran"), "grpc-timeout", value);
        assertEquals(status, call.status());
        assertEquals(List.of(), call.seenByFilter);
    }

    @ParameterizedTest
    @CsvSource({"/run, 504", "/advised, 418"})
    void theDeadlineCancelsTheHandlerAndAdviceMayAnswerIt(String path, int status) {
        CompletableFuture<Void> subscribed = new CompletableFuture<>();
        CompletableFuture<Void> cancelled = new CompletableFuture<>();
        Call call = app.call(
                path,
                lease -> Mono.never()
                        .doOnRequest(demand -> subscribed.complete(null))
                        .doOnCancel(() -> cancelled.complete(null)),
                TIMED);
        join(subscribed);
        app.advance(BUDGET);
        assertEquals(status, call.status());
        join(cancelled);
    }

    @Test
    void onlyATimeoutIs504UnlessTheApplicationGaveAStatus() {
        LeaseEndedException timeout = exception(Reason.TIMED_OUT);
        assertEquals(
                504,
                app.call(lease -> Mono.error(new IllegalStateException(new IOException(timeout))))
                        .status());
        assertEquals(
                503, app.call(lease -> Mono.error(exception(Reason.CANCELLED))).status());
        assertEquals(
                409,
                app.call(lease -> Mono.error(new ResponseStatusException(HttpStatus.CONFLICT, null, timeout)))
                        .status());
    }

    @Test
    void aClientsDepartureCancelsTheLease() throws Exception {
        Call call = new Call(lease -> Mono.never());
        try (Socket client = app.connect("/run", call)) {
            assertTrue(call.lease().isActive());
        }
        assertEquals(Reason.CANCELLED, call.reason());
    }

    @Test
    void aClientThatLeavesWithItsWholeAnswerCancelsNothing() throws Exception {
        Call call = new Call(lease -> Flux.just("all of it\n").concatWith(Flux.never()));
        try (Socket client = app.connect("/ten-bytes", call)) {
            assertTrue(lines(client).anyMatch("all of it"::equals));
        }
        assertEquals(Reason.CLOSED, call.reason());
    }

    @Test
    void aStreamThatIsCutOffDoesNotLookComplete() throws Exception {
        Call call = new Call(lease -> Flux.just("first\n").concatWith(Flux.never()));
        var request = HttpRequest.newBuilder(app.uri("/stream?id=" + call.id)).headers(TIMED);
        try (InputStream body = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            assertEquals("first\n", new String(body.readNBytes(6), UTF_8));
            app.advance(BUDGET);
            assertThrows(IOException.class, body::readAllBytes);
        }
    }

    private static Stream<String> lines(Socket socket) throws IOException {
        return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).lines();
    }
}
