package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.TIMED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.spring.App.Call;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Mono;

class WebClientTest {
    private final App app = FluxApp.shared();
    private final WebClient client = app.bean(WebClient.Builder.class).build();
    private final ManualClock clock = new ManualClock();
    private final CancellableLease caller = Lease.background(clock).withTimeout(BUDGET);
    private Peer peer;

    @BeforeEach
    void listen() throws IOException {
        peer = new Peer();
    }

    @AfterEach
    void stopListening() throws IOException {
        peer.close();
        caller.close();
    }

    @Test
    void sendsTheRequestsTimeLeftAndHangsUpAtItsDeadline() throws Exception {
        Call call = app.call(lease -> fetch(client), TIMED);
        assertEquals(List.of("grpc-timeout: 10000000u"), peer.acceptTimeouts());
        app.advance(BUDGET);
        peer.awaitHangUp();
        assertEquals(504, call.status());
    }

    @Test
    void eachAttemptOfALaterFilterSendsWhatIsLeftThen() throws Exception {
        WebClient retrying = client.mutate()
                .filter((request, next) -> next.exchange(request)
                        .flatMap(first -> first.releaseBody().then(next.exchange(request))))
                .build();
        CompletableFuture<String> result = underCaller(fetch(retrying));
        assertEquals(List.of("grpc-timeout: 10000000u"), peer.acceptTimeouts());
        clock.advance(Duration.ofSeconds(4));
        peer.answer(503);
        assertEquals(List.of("grpc-timeout: 6000000u"), peer.acceptTimeouts());
        peer.answer(200);
        assertEquals("ok", join(result));
    }

    @Test
    void hangsUpWithinTheBody() throws Exception {
        CompletableFuture<String> first = new CompletableFuture<>();
        CompletableFuture<String> result = underCaller(client.get()
                .uri(peer.uri())
                .retrieve()
                .bodyToFlux(String.class)
                .doOnNext(first::complete)
                .last());
        peer.accept();
        peer.answerInPart();
        assertEquals("part", join(first));
        caller.cancel();
        peer.awaitHangUp();
        assertEquals(caller.ending(), Ending.find(assertThrows(ExecutionException.class, result::get)));
    }

    @Test
    void hangsUpIfTheLeaseEndsBetweenTheHeadersAndTheBody() throws Exception {
        CompletableFuture<String> result =
                underCaller(client.get().uri(peer.uri()).exchangeToMono(response -> {
                    caller.cancel();
                    return response.bodyToMono(String.class);
                }));
        peer.accept();
        peer.answerInPart();
        peer.awaitHangUp();
        assertEquals(caller.ending(), Ending.find(assertThrows(ExecutionException.class, result::get)));
    }

    @Test
    void anErrorStatusKeepsItsBodyAndItsRequest() throws Exception {
        CompletableFuture<String> result = underCaller(fetch(client));
        peer.accept();
        peer.answer(404);
        var failure = assertInstanceOf(
                WebClientResponseException.NotFound.class,
                assertThrows(ExecutionException.class, result::get).getCause());
        assertEquals("ok", failure.getResponseBodyAsString());
        assertEquals(peer.uri(), failure.getRequest().getURI());
    }

    @Test
    void aCallThatNobodyWaitsForOutlivesTheResponse() throws Exception {
        CompletableFuture<CompletableFuture<String>> fromMvc = new CompletableFuture<>();
        assertOutlives(
                MvcApp.shared().call(lease -> fromMvc.complete(fetch(client).toFuture()), TIMED), fromMvc);

        CompletableFuture<CompletableFuture<String>> fromFlux = new CompletableFuture<>();
        LeaseTask<?> copyingTheContext = lease -> Mono.deferContextual(context ->
                Mono.just(fromFlux.complete(fetch(client).contextWrite(context).toFuture())));
        assertOutlives(app.call(copyingTheContext, TIMED), fromFlux);
    }

    @Test
    void hangsUpWhenTheRequestsClientLeaves() throws Exception {
        try (Socket leaving = app.connect("/run", new Call(lease -> fetch(client)))) {
            peer.accept();
        }
        peer.awaitHangUp();
    }

    @Test
    void aCachedCallDoesNotFailForAllBecauseItsFirstSubscriberHasLeft() throws Exception {
        Mono<String> token = fetch(client).cache();
        Call first = new Call(lease -> token);
        try (Socket leaving = app.connect("/run", first)) {
            peer.accept();
        }
        assertEquals(Reason.CANCELLED, first.reason());
        Call second = app.call(lease -> token);
        second.lease();
        peer.answer(200);
        assertEquals("ok", second.body());
    }

    private void assertOutlives(Call call, CompletableFuture<CompletableFuture<String>> result) throws Exception {
        assertEquals(List.of("grpc-timeout: 10000000u"), peer.acceptTimeouts());
        assertEquals(Reason.CLOSED, call.reason());
        peer.answer(200);
        assertEquals("ok", join(join(result)));
    }

    private CompletableFuture<String> underCaller(Mono<String> call) {
        return call.contextWrite(context -> context.put(Lease.class, caller)).toFuture();
    }

    private Mono<String> fetch(WebClient through) {
        return through.get().uri(peer.uri()).retrieve().bodyToMono(String.class);
    }
}
