package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.HTTP;
import static dev.lease.spring.App.TIMED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Reason;
import dev.lease.spi.Suppressions;
import dev.lease.spring.App.Call;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.restclient.RestClientCustomizer;
import org.springframework.http.MediaType;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.ReactorClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.test.web.client.MockRestServiceServer;
import org.springframework.test.web.client.response.MockRestResponseCreators;
import org.springframework.web.client.RestClient;

class RestClientTest {
    private final App app = MvcApp.shared();
    private final RestClient client = builder().build();
    private Peer peer;

    @BeforeEach
    void listen() throws IOException {
        peer = new Peer();
    }

    @AfterEach
    void stopListening() throws IOException {
        peer.close();
    }

    @Test
    void sendsTheTimeLeftByTheClientsSettings() throws Exception {
        assertSends(app, client, List.of("grpc-timeout: 10000000u"), TIMED);
        assertSends(app, client, List.of());
        App tuned = MvcApp.tuned();
        assertSends(tuned, tuned.bean(RestClient.Builder.class).build(), List.of("connect-timeout-ms: 9000"), TIMED);
    }

    @Test
    void otherFactoriesAndBuildersThatAreOnlyCustomizedSendTheHeader() throws Exception {
        for (RestClient each : headerOnlyClients()) {
            assertSends(app, each, List.of("grpc-timeout: 10000000u"), TIMED);
        }
    }

    @ParameterizedTest
    @CsvSource({"504, true, 504", "504, false, 500", "404, true, 500", "200, true, 200"})
    void withoutAHangUpOnlyThePeers504AfterTheDeadlineIsOurTimeout(int answer, boolean late, int status)
            throws Exception {
        for (RestClient each : headerOnlyClients()) {
            Call call = app.call(lease -> fetch(each), TIMED);
            peer.accept();
            if (late) {
                app.advance(BUDGET);
            }
            peer.answer(answer);
            assertEquals(status, call.status());
        }
    }

    @ParameterizedTest
    @CsvSource({"false, true, 504", "true, true, 504", "false, false, 500", "true, false, 500"})
    void withoutAHangUpAConnectionThatBreaksAfterTheDeadlineIsOurTimeout(boolean inTheBody, boolean late, int status)
            throws Exception {
        RestClient apache = builder()
                .requestFactory(new HttpComponentsClientHttpRequestFactory(
                        HttpClients.custom().disableAutomaticRetries().build()))
                .build();
        List<Throwable> besides = new CopyOnWriteArrayList<>();
        Call call = app.call(
                lease -> {
                    try {
                        return fetch(apache);
                    } catch (RuntimeException failure) {
                        for (Throwable link = failure; late && link != null; link = link.getCause()) {
                            besides.addAll(Suppressions.failuresOf(link));
                        }
                        throw failure;
                    }
                },
                TIMED);
        peer.accept();
        if (inTheBody) {
            peer.answerInPart();
        }
        if (late) {
            app.advance(BUDGET);
        }
        peer.hangUp();
        assertEquals(status, call.status());
        assertEquals(List.of(), besides, "a nursery would throw these in place of the timeout");
    }

    @Test
    void eachAttemptSendsWhatIsLeftThenInPlaceOfAForwardedHeader() throws Exception {
        RestClient retrying = builder()
                .defaultHeader("Grpc-Timeout", "1H")
                .requestInterceptor((request, body, next) -> {
                    next.execute(request, body).close();
                    return next.execute(request, body);
                })
                .build();
        Call call = app.call(lease -> fetch(retrying), TIMED);
        assertEquals(List.of("grpc-timeout: 10000000u"), peer.acceptTimeouts());
        app.advance(Duration.ofSeconds(4));
        peer.answer(503);
        assertEquals(List.of("grpc-timeout: 6000000u"), peer.acceptTimeouts());
        peer.answer(200);
        assertEquals("ok", call.body());
    }

    @Test
    void hangsUpWhileWaitingForTheHeadersAndLeavesNoInterrupt() throws Exception {
        for (App each : MvcApp.both().toList()) {
            RestClient own = each.bean(RestClient.Builder.class)
                    .clone()
                    .apply(builder -> builder.requestFactory(new JdkClientHttpRequestFactory(HTTP)))
                    .build();
            CompletableFuture<Boolean> interrupted = new CompletableFuture<>();
            Call call = each.call(
                    lease -> {
                        try {
                            return fetch(own);
                        } finally {
                            interrupted.complete(Thread.currentThread().isInterrupted());
                        }
                    },
                    TIMED);
            peer.accept();
            each.advance(BUDGET);
            peer.awaitHangUp();
            assertEquals(504, call.status());
            assertFalse(join(interrupted));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void hangsUpWithinTheBodyWhetherItIsReadOrDrained(boolean read) throws Exception {
        CompletableFuture<Void> reading = new CompletableFuture<>();
        Call call = app.call(
                lease -> client.get().uri(peer.uri()).exchange((request, response) -> {
                    response.getBody().readNBytes(5);
                    reading.complete(null);
                    return read ? new String(response.getBody().readAllBytes(), UTF_8) : "enough";
                }),
                TIMED);
        peer.accept();
        peer.answerInPart();
        join(reading);
        app.advance(BUDGET);
        peer.awaitHangUp();
        assertEquals(read ? 504 : 200, call.status());
    }

    @Test
    void aStreamThatIsKeptPastTheResponseCanStillBeRead() throws Exception {
        CompletableFuture<InputStream> kept = new CompletableFuture<>();
        Call call = app.call(
                lease -> kept.complete(client.get().uri(peer.uri()).retrieve().body(InputStream.class)));
        peer.accept();
        peer.answerInPart();
        assertEquals(Reason.CLOSED, call.reason());
        peer.write("4\r\nrest\r\n0\r\n\r\n");
        try (InputStream body = join(kept)) {
            assertEquals("part\nrest", new String(body.readAllBytes(), UTF_8));
        }
    }

    @Test
    void anUploadIsStillStreamed() throws Exception {
        CompletableFuture<Void> arrived = new CompletableFuture<>();
        Call call = app.call(
                lease -> client.post()
                        .uri(peer.uri())
                        .body(out -> {
                            out.write(("x".repeat(63) + "\n").repeat(1024).getBytes(UTF_8));
                            out.flush();
                            join(arrived);
                        })
                        .retrieve()
                        .body(String.class),
                TIMED);
        assertTrue(peer.accept().contains("transfer-encoding: chunked"));
        assertNotNull(peer.readLine());
        arrived.complete(null);
        until("the last chunk", () -> {
            try {
                for (int line = 0; line < 4096; line++) {
                    if (peer.readLine().equals("0")) {
                        return true;
                    }
                }
                return false;
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        });
        peer.answer(200);
        assertEquals("ok", call.body());
    }

    @Test
    void aMockServerCanStillBeBoundToTheBuilder() {
        RestClient.Builder builder = builder();
        MockRestServiceServer server = MockRestServiceServer.bindTo(builder).build();
        server.expect(request -> assertEquals("10000000u", request.getHeaders().getFirst("grpc-timeout")))
                .andRespond(MockRestResponseCreators.withSuccess("mocked", MediaType.TEXT_PLAIN));
        assertEquals("mocked", app.call(lease -> fetch(builder.build()), TIMED).body());
    }

    private void assertSends(App from, RestClient through, List<String> sent, String... headers) throws IOException {
        Call call = from.call(lease -> fetch(through), headers);
        assertEquals(sent, peer.acceptTimeouts());
        peer.answer(200);
        assertEquals("ok", call.body());
    }

    private List<RestClient> headerOnlyClients() {
        RestClient.Builder customized = RestClient.builder().requestFactory(new JdkClientHttpRequestFactory(HTTP));
        app.context.getBeanProvider(RestClientCustomizer.class).forEach(each -> each.customize(customized));
        return List.of(
                customized.build(),
                builder()
                        .requestFactory(new HttpComponentsClientHttpRequestFactory())
                        .build(),
                builder().requestFactory(new ReactorClientHttpRequestFactory()).build(),
                builder().requestFactory(new SimpleClientHttpRequestFactory()).build());
    }

    private RestClient.Builder builder() {
        return app.bean(RestClient.Builder.class);
    }

    private String fetch(RestClient through) {
        return through.get().uri(peer.uri()).retrieve().body(String.class);
    }
}
