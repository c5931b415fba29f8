package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A gateway streams bodies both ways, and passes on none that broke off as a whole one. */
@ParameterizedClass
@EnumSource(names = {"HTTP_1_1", "HTTP_2"})
class ForwardingTest extends HttpFixture {
    private final BlockingQueue<Lease> gatewayLeases = new LinkedBlockingQueue<>();
    private final CompletableFuture<Boolean> backendAnswered = new CompletableFuture<>();

    ForwardingTest(HttpVersion version) {
        super(version);
    }

    @Test
    void wholeBodiesPassThrough() {
        listen(request -> request.body().compose(request.response()::end));
        gateway(lease -> lease);
        String text = "x".repeat(300_000);
        HttpClientRequest upload = open(to("/").setMethod(HttpMethod.POST));
        Future<Answer> answer = on(clientContext, () -> upload.send(text).compose(HttpFixture::read));
        assertEquals(text, get(answer).body());
        assertEnds(Reason.CLOSED, next(gatewayLeases));
    }

    @Test
    void anUploadWhoseClientLeavesDoesNotArriveWhole() {
        CompletableFuture<Future<Buffer>> received = new CompletableFuture<>();
        listen(request -> received.complete(request.body()));
        gateway(lease -> lease);
        HttpClientRequest upload = open(to("/").setMethod(HttpMethod.POST));
        on(clientContext, () -> upload.setChunked(true).write("part"));
        Future<Buffer> body = get(received);
        upload.cancel();
        assertTrue(Failures.isDisconnect(failureOf(body)));
        assertEnds(Reason.CANCELLED, next(gatewayLeases));
    }

    @Test
    void aDownloadThatTimesOutDoesNotLookComplete() {
        listen(request -> request.response().setChunked(true).write("part"));
        gateway(lease -> lease.withTimeout(SECOND));
        HttpClientRequest download = open(to("/"));
        Future<Buffer> body = get(on(clientContext, () -> download.send().map(HttpClientResponse::body)));
        clock.advance(SECOND);
        assertTrue(Failures.isDisconnect(failureOf(body)));
    }

    @Test
    void aDownloadThatTimesOutBeforeItsFirstByteIsA504() {
        listen(request -> request.response().setChunked(true).writeHead());
        gateway(lease -> lease.withTimeout(SECOND));
        Future<Answer> answer = call(to("/"));
        get(backendAnswered);
        clock.advance(SECOND);
        assertEquals(504, get(answer).status());
    }

    @Test
    void aDownloadThatIsCancelledDoesNotArriveWholeWhereItWasPiped() {
        CompletableFuture<Future<Buffer>> received = new CompletableFuture<>();
        listen(request -> {
            if (request.method() == HttpMethod.GET) {
                request.response().setChunked(true).write("part");
            } else {
                received.complete(request.body());
            }
        });
        HttpClientRequest copy = open(to("/").setMethod(HttpMethod.PUT)).setChunked(true);
        HttpClient source = client(clientOptions());
        CancellableLease lease = root.withCancel();
        Future<?> copied = on(
                clientContext,
                () -> HttpClientLeases.request(
                        lease,
                        POLICY,
                        source,
                        to("/"),
                        request -> request.send().compose(response -> response.pipeTo(copy))));
        Future<Buffer> body = get(received);
        lease.cancel();
        assertEnds(Reason.CANCELLED, copied);
        until("the copy is over", body::isComplete);
        assertFalse(body.succeeded());
        get(source.close());
    }

    /** Puts a gateway in front of the server that is listening. */
    private void gateway(UnaryOperator<Lease> budget) {
        RequestOptions backend = to("/").setMethod(HttpMethod.POST);
        HttpClient onward = client(clientOptions());
        listen(HttpServerLeases.handler(root, POLICY, (lease, incoming) -> {
            gatewayLeases.add(lease);
            incoming.pause();
            return HttpClientLeases.request(
                    budget.apply(lease),
                    POLICY,
                    onward,
                    backend,
                    request -> request.send(incoming).compose(response -> {
                        Future<?> sent = incoming.response().send(response);
                        backendAnswered.complete(true);
                        return sent;
                    }));
        }));
    }
}
