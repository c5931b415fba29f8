package dev.lease.spring;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.spring.App.Call;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Requests that are streams of one HTTP/2 connection, to MVC on Tomcat and to WebFlux on Reactor Netty. */
class Http2Test {
    private static final HttpClient CLIENT = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_2)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    private static App mvc;
    private static App flux;

    @BeforeAll
    static void connect() throws Exception {
        String[] properties = {App.NO_DATABASE, "server.http2.enabled=true", "server.shutdown=immediate"};
        mvc = MvcApp.start(properties);
        flux = FluxApp.start(properties);
        for (App app : new App[] {mvc, flux}) {
            Call upgrade = send(app, "/run", lease -> Mono.just("hello"));
            assertEquals(HttpClient.Version.HTTP_2, upgrade.response().version());
        }
    }

    @AfterAll
    static void close() {
        mvc.close();
        flux.close();
    }

    @Test
    void aDeadlineGets504AndSparesTheConnectionsOtherStreams() throws Exception {
        for (App app : new App[] {mvc, flux}) {
            CompletableFuture<String> answer = new CompletableFuture<>();
            Call other = send(app, "/run", lease -> Mono.fromFuture(answer));
            Call late = send(app, "/run", lease -> Mono.never(), App.TIMED);
            other.lease();
            late.lease();

            app.advance(App.BUDGET);

            assertEquals(504, late.status());
            assertEquals(HttpClient.Version.HTTP_2, late.response().version());
            answer.complete("spared");
            assertEquals("spared", other.body());
        }
    }

    @Test
    void aBadHeaderIsRefused() {
        for (App app : new App[] {mvc, flux}) {
            assertEquals(
                    400,
                    send(app, "/run", lease -> Mono.never(), "grpc-timeout", "soon")
                            .status());
            assertEquals(
                    504,
                    send(app, "/run", lease -> Mono.never(), "grpc-timeout", "0m")
                            .status());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStreamThatMvcCutsOffDoesNotLookCompleteAndSparesTheOthers(boolean asynchronous) throws Exception {
        CompletableFuture<String> answer = new CompletableFuture<>();
        Call other = send(mvc, "/run", lease -> answer);
        other.lease();
        Call call = begin(mvc, "/run", asynchronous ? lease -> begun(new SseEmitter()) : Http2Test::download);

        mvc.advance(App.BUDGET);

        assertInstanceOf(IOException.class, failureOf(call.sent));
        answer.complete("spared");
        assertEquals("spared", other.body());
        awaitAllAnswered(mvc);
    }

    @Test
    void aStreamThatWebFluxCutsOffDoesNotLookComplete() throws Exception {
        Call call = begin(flux, "/stream", lease -> Flux.just("first").concatWith(Flux.never()));

        flux.advance(App.BUDGET);

        assertInstanceOf(IOException.class, failureOf(call.sent));
    }

    @Test
    void aResetCancelsAnAsynchronousRequestAndNoOther() {
        for (App app : new App[] {mvc, flux}) {
            CompletableFuture<String> answer = new CompletableFuture<>();
            Call staying = send(app, "/run", lease -> Mono.fromFuture(answer));
            Call leaving = send(app, "/run", lease -> Mono.never());
            staying.lease();
            leaving.lease();

            leaving.sent.cancel(true);

            assertEquals(Reason.CANCELLED, leaving.reason());
            assertTrue(staying.lease().isActive());
            answer.complete("spared");
            assertEquals("spared", staying.body());
            awaitAllAnswered(app);
        }
    }

    @Test
    void aResetCancelsAnEventStreamThatIsIdle() throws Exception {
        Call call = begin(mvc, "/run", lease -> begun(new SseEmitter()));

        call.sent.cancel(true);

        assertEquals(Reason.CANCELLED, call.reason());
        awaitAllAnswered(mvc);
    }

    @Test
    void inMvcASynchronousControllerWhoseStreamIsResetIsAnsweredWhenItReturns() throws Exception {
        CompletableFuture<String> answer = new CompletableFuture<>();
        Call call = send(mvc, "/run", lease -> resultOf(answer));
        call.lease();

        call.sent.cancel(true);
        assertEquals("next", send(mvc, "/run", lease -> "next").body());
        answer.complete("unwanted");

        assertEquals(Reason.CLOSED, call.reason());
        awaitAllAnswered(mvc);
    }

    @Test
    void inMvcADownloadThatIsResetAndThenCutOffSparesTheOthers() throws Exception {
        CompletableFuture<String> answer = new CompletableFuture<>();
        Call other = send(mvc, "/run", lease -> answer);
        other.lease();
        Call call = begin(mvc, "/run", Http2Test::download);
        call.sent.cancel(true);
        assertEquals("next", send(mvc, "/run", lease -> "next").body());

        mvc.advance(App.BUDGET);

        resultOf(call.dispatched);
        assertEquals("next", send(mvc, "/run", lease -> "next").body());
        answer.complete("spared");
        assertEquals("spared", other.body());
        awaitAllAnswered(mvc);
    }

    private static Call send(App app, String path, LeaseTask<?> controller, String... headers) {
        Call call = new Call(controller);
        call.sent = CLIENT.sendAsync(request(app, path, call, headers), HttpResponse.BodyHandlers.ofString());
        return call;
    }

    /** Sends a request with a deadline, and waits for its response to begin. */
    private static Call begin(App app, String path, LeaseTask<?> controller) throws Exception {
        CompletableFuture<Void> begun = new CompletableFuture<>();
        Call call = new Call(controller);
        call.sent = CLIENT.sendAsync(request(app, path, call, App.TIMED), head -> {
            begun.complete(null);
            return HttpResponse.BodyHandlers.ofString().apply(head);
        });
        resultOf(begun);
        return call;
    }

    private static Object download(Lease lease) throws Exception {
        var servlet = (ServletRequestAttributes) RequestContextHolder.currentRequestAttributes();
        servlet.getResponse().getOutputStream().print("the first half");
        servlet.getResponse().flushBuffer();
        throw lease.await().toException();
    }

    private static HttpRequest request(App app, String path, Call call, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(app.uri(path + "?id=" + call.id));
        return (headers.length == 0 ? request : request.headers(headers)).build();
    }

    private static SseEmitter begun(SseEmitter events) throws IOException {
        events.send("first");
        return events;
    }

    private static void awaitAllAnswered(App app) {
        until(() -> app.bean(ApplicationLease.class).unanswered.sum() == 0);
    }
}
