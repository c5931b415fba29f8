package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.streams.WriteStream;
import io.vertx.ext.web.codec.BodyCodec;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A response's head or end reaches the client after the lease has ended, and before the abort does. */
@ParameterizedClass
@EnumSource(names = {"HTTP_1_1", "HTTP_2"})
class LateResponsesTest extends HttpFixture {
    private static final List<Function<HttpClientResponse, Future<?>>> READERS = List.of(
            HttpClientResponse::body,
            HttpClientResponse::end,
            response -> response.collect(Collectors.counting()),
            response -> response.pipeTo(new Sink()),
            response -> response.pipe().to(new Sink()),
            response -> {
                Promise<Void> end = Promise.promise();
                response.endHandler(end::complete).exceptionHandler(end::fail);
                return end.future();
            });

    private final List<Runnable> atTheDeadline = new ArrayList<>();

    LateResponsesTest(HttpVersion version) {
        super(version);
    }

    @BeforeEach
    void startPlainServer() {
        listen(request -> hold(root, request));
    }

    @Test
    void aLateHeadIsNotGivenToTheExchange() {
        CompletableFuture<Future<HttpClientResponse>> sent = new CompletableFuture<>();
        request(leaseWithALateTimer(), request -> {
            sent.complete(request.send());
            return request.response();
        });
        answerAtTheDeadline(next(served), HttpServerResponse::end, get(sent));
        assertEnds(Reason.TIMED_OUT, get(sent));
    }

    @Test
    void aLateHeadFailsAWebClientsCall() {
        Sink sink = new Sink();
        Future<?> call = download(leaseWithALateTimer(), sink);
        answerAtTheDeadline(next(served), response -> response.end("whole"), call);
        assertEnds(Reason.TIMED_OUT, call);
        assertFalse(sink.written.isDone());
    }

    @Test
    void aLateEndFailsEachWayToReadTheBodyAndKeepsTheConnection() {
        for (Function<HttpClientResponse, Future<?>> reader : READERS) {
            Future<HttpClientResponse> head = request(leaseWithALateTimer(), HttpClientRequest::send);
            Served exchange = begin();
            HttpClientResponse response = get(head);
            Future<?> read = on(clientContext, () -> reader.apply(response));
            answerAtTheDeadline(exchange, HttpServerResponse::end, read);
            assertEnds(Reason.TIMED_OUT, read);
        }
        assertEquals(1, connections.get());
    }

    @Test
    void aLateEndFailsAWebClientsCall() {
        Sink sink = new Sink();
        Future<?> call = download(leaseWithALateTimer(), sink);
        Served exchange = begin();
        get(sink.written);
        answerAtTheDeadline(exchange, HttpServerResponse::end, call);
        assertEnds(Reason.TIMED_OUT, call);
    }

    /** The body and its end are read together, so the other thread's abort waits behind them. */
    @Test
    void anEndThatOvertakesACancelsAbortFailsAWebClientsCall() {
        CancellableLease impatient = root.withCancel();
        Sink sink = new Sink();
        var unused = sink.written.thenRun(() -> get(CompletableFuture.supplyAsync(impatient::cancel)));
        Future<?> call = download(impatient, sink);
        Served exchange = next(served);
        on(exchange.context(), () -> exchange.request().response().end("whole"));
        assertEnds(Reason.CANCELLED, call);
    }

    @Test
    void aBodyThatEndedInTimeStaysWhole() {
        Future<HttpClientResponse> head = request(root, HttpClientRequest::send);
        Served exchange = begin();
        HttpClientResponse response = get(head);
        on(exchange.context(), () -> exchange.request().response().end());
        get(response.end());
        root.cancel();
        get(on(clientContext, response::body));
    }

    /** The clock runs timers that are due together in order, so at the deadline the lease's own waits for the test's. */
    private Lease leaseWithALateTimer() {
        clock.schedule(
                clock.nanoTime() + SECOND.toNanos(),
                () -> atTheDeadline.remove(0).run());
        return root.withTimeout(SECOND);
    }

    private void answerAtTheDeadline(Served exchange, Function<HttpServerResponse, ?> answer, Future<?> outcome) {
        atTheDeadline.add(() -> {
            on(exchange.context(), () -> answer.apply(exchange.request().response()));
            until("the client has the answer", outcome::isComplete);
        });
        clock.advance(SECOND);
    }

    private Served begin() {
        Served exchange = next(served);
        on(
                exchange.context(),
                () -> exchange.request().response().setChunked(true).write("half"));
        return exchange;
    }

    private Future<HttpClientResponse> request(
            Lease lease, Function<HttpClientRequest, Future<HttpClientResponse>> exchange) {
        return on(clientContext, () -> HttpClientLeases.request(lease, POLICY, client, to("/"), exchange));
    }

    private Future<?> download(Lease lease, Sink sink) {
        return on(
                clientContext,
                () -> WebClientLeases.wrap(lease, POLICY, client)
                        .request(to("/"))
                        .as(BodyCodec.pipe(sink))
                        .send());
    }

    private static final class Sink implements WriteStream<Buffer> {
        final CompletableFuture<Buffer> written = new CompletableFuture<>();

        @Override
        public Future<Void> write(Buffer data) {
            written.complete(data);
            return Future.succeededFuture();
        }

        @Override
        public Future<Void> end() {
            return Future.succeededFuture();
        }

        @Override
        public boolean writeQueueFull() {
            return false;
        }

        @Override
        public Sink setWriteQueueMaxSize(int size) {
            return this;
        }

        @Override
        public Sink drainHandler(Handler<Void> handler) {
            return this;
        }

        @Override
        public Sink exceptionHandler(Handler<Throwable> handler) {
            return this;
        }
    }
}
