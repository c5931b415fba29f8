package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.file.OpenOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.StreamResetException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of an exchange that its client or its deadline ends halfway. */
@ParameterizedClass(name = "{0}, routed: {1}, TLS: {2}")
@CsvSource({
    "HTTP_1_0,false,false",
    "HTTP_1_0,true,false",
    "HTTP_1_1,false,false",
    "HTTP_1_1,true,false",
    "HTTP_2,false,false",
    "HTTP_2,true,false",
    "HTTP_1_1,true,true",
    "HTTP_2,false,true"
})
class ServerAbortsTest extends StackFixture {
    private final BlockingQueue<String> events = new LinkedBlockingQueue<>();

    @TempDir
    Path folder;

    ServerAbortsTest(HttpVersion version, boolean routed, boolean tls) {
        super(version, routed, tls);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theUsersHandlersAndTheLeaseBothSeeADepartureAndAnEnd(boolean setFirst) {
        Handler<HttpServerRequest> leased = leased((lease, request) -> {
            if (!setFirst) {
                setHandlers(request);
            }
            return never();
        });
        listen(request -> {
            if (setFirst) {
                setHandlers(request);
            }
            leased.handle(request);
        });
        HttpClientRequest leaving = open(to("/"));
        leaving.send();
        Lease cancelled = next(served).lease();
        leaving.cancel();
        assertEnds(Reason.CANCELLED, cancelled);
        until("the user's handlers have run", () -> events.containsAll(List.of("exception", "close")));

        Future<Answer> answer = call(to("/"));
        Served exchange = next(served);
        on(exchange.context(), () -> exchange.request().response().end("whole"));
        assertEquals("whole", get(answer).body());
        assertEnds(Reason.CLOSED, exchange.lease());
        assertTrue(events.contains("end"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anUploadThatGoesOnAfterThe504FailsAndIsNeverSeenWhole(boolean lengthIsKnown) {
        assumeTrue(lengthIsKnown || version != HttpVersion.HTTP_1_0, "HTTP/1.0 has no chunks");
        CompletableFuture<Future<Buffer>> body = new CompletableFuture<>();
        listen(leased((lease, request) -> {
            body.complete(request.body());
            return request.body();
        }));
        HttpClientRequest upload = open(to("/").setMethod(HttpMethod.POST));
        Future<Answer> answer = on(clientContext, () -> {
            (lengthIsKnown ? upload.putHeader("content-length", "8") : upload.setChunked(true)).write("half");
            return upload.response().onSuccess(head -> upload.end("rest")).compose(HttpFixture::read);
        });
        expire();
        assertEquals(504, get(answer).status());
        assertEquals("Gateway Timeout\n", get(answer).body());
        assertTrue(Failures.isDisconnect(failureOf(get(body))));
    }

    @Test
    void aDepartureDuringAnUploadCancelsTheLease() {
        listen(leased((lease, request) -> request.body().compose(request.response()::end)));
        HttpClientRequest upload = open(to("/").setMethod(HttpMethod.POST));
        upload.putHeader("content-length", "8").write("half");
        Lease lease = next(served).lease();
        upload.cancel();
        assertEnds(Reason.CANCELLED, lease);
    }

    @Test
    void aDepartureDuringSendFileCancelsTheLease() throws IOException {
        String file = fileOf(LARGE);
        listen(leased((lease, request) -> request.response().sendFile(file)));
        HttpClientResponse response = stall();
        response.request().cancel();
        assertEnds(Reason.CANCELLED, next(served).lease());
    }

    @Test
    void aDepartureDuringAPipeCancelsTheLeaseThoughThePipeEndsTheResponse() throws IOException {
        String file = fileOf(LARGE);
        listen(leased((lease, request) -> vertx.fileSystem()
                .open(file, new OpenOptions())
                .compose(source ->
                        source.pipeTo(request.response().setChunked(true)).andThen(piped -> source.close()))));
        HttpClientResponse response = stall();
        Served exchange = next(served);
        until(
                "the pipe is stalled",
                () -> on(exchange.context(), exchange.request().response()::writeQueueFull));
        response.request().cancel();
        assertEnds(Reason.CANCELLED, exchange.lease());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStreamedBodyThatArrivesWholeClosesTheLease(boolean keepAlive) {
        assumeTrue(version != HttpVersion.HTTP_1_0 || !keepAlive, "only a close can end this body");
        Buffer half = Buffer.buffer(new byte[100_000]);
        listen(leased((lease, request) -> {
            request.response()
                    .setChunked(true)
                    .write(half)
                    .compose(sent -> request.response().end(half));
            return never();
        }));
        client = client(clientOptions().setKeepAlive(keepAlive));
        Future<Answer> answer = call(to("/"));
        assertEquals(200_000, get(answer).body().length());
        if (routed || version == HttpVersion.HTTP_2 || !keepAlive) {
            assertEnds(Reason.CLOSED, next(served).lease());
        } else {
            Lease first = next(served).lease();
            get(call(to("/"))); // nothing else says that the body has left, since the handler's future does not
            assertEnds(Reason.CLOSED, first);
            root.cancel();
        }
    }

    @Test
    void theDeadlineCutsOffSendFile() throws IOException {
        assumeFalse(tls && version != HttpVersion.HTTP_2, "over TLS, Vert.x queues the whole file at once");
        String file = fileOf(LARGE);
        listen(leased((lease, request) -> request.response().sendFile(file)));
        HttpClientResponse response = stall();
        Served exchange = expire();
        assertEnds(Reason.TIMED_OUT, exchange.lease());
        on(exchange.context(), () -> true);
        on(clientContext, response::resume);
        assertTrue(Failures.isDisconnect(failureOf(response.end())));
    }

    @Test
    void aFileThatHasBeenSentIsLeftAloneByItsDeadline() throws IOException {
        String file = fileOf(1 << 20);
        listen(leased((lease, request) -> request.response().sendFile(file)));
        assertEquals(1 << 20, get(call(to("/"))).body().length());
        assertEnds(Reason.CLOSED, next(served).lease());
        clock.advance(SECOND);
        assertEquals(1 << 20, get(call(to("/"))).body().length());
        assertEquals(1, connections.get());
    }

    @Test
    void theDeadlineFreesTheStreamOfAClientThatHasStoppedReading() {
        assumeTrue(version == HttpVersion.HTTP_2, "Vert.x cannot close an HTTP/1.x connection that has bytes queued");
        listen(leased((lease, request) -> request.response().write(Buffer.buffer(new byte[1 << 20]))));
        HttpClientResponse response = stall();
        expire().awaitClosed();
        assertInstanceOf(StreamResetException.class, failureOf(response.end()));
    }

    private void setHandlers(HttpServerRequest request) {
        request.response()
                .exceptionHandler(error -> events.add("exception"))
                .closeHandler(closed -> events.add("close"))
                .endHandler(ended -> events.add("end"));
    }

    private HttpClientResponse stall() {
        HttpClientRequest request = open(to("/"));
        return get(on(
                clientContext, () -> request.send().map(head -> head.pause().exceptionHandler(expected -> {}))));
    }

    private String fileOf(int size) throws IOException {
        String name = folder.resolve("file").toString();
        try (RandomAccessFile file = new RandomAccessFile(name, "rw")) {
            file.setLength(size);
        }
        return name;
    }
}
