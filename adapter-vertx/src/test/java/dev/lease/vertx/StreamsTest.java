package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.LeaseCancelledException;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.file.AsyncFile;
import io.vertx.core.file.OpenOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.StreamResetException;
import io.vertx.core.streams.ReadStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The source is an HTTP response that the test feeds by hand. */
class StreamsTest extends HttpFixture {
    private final BlockingQueue<Object> signals = new LinkedBlockingQueue<>();
    private final AtomicInteger aborts = new AtomicInteger();
    private HttpClientResponse source;
    private Served feeder;

    StreamsTest() {
        super(HttpVersion.HTTP_2);
    }

    @BeforeEach
    void openSource() {
        listen(request -> hold(root, request)
                .compose(held -> request.response().setChunked(true).writeHead()));
        source = download();
        feeder = next(served);
    }

    @Test
    void itemsAndTheEndPassThroughAtTheConsumersPace() {
        ReadStream<Buffer> stream = on(clientContext, () -> listenTo(bound()));
        feed("one");
        stream.fetch(1);
        assertEquals("one", next(signals));
        on(feeder.context(), () -> feeder.request().response().end("two"));
        assertEquals(0, on(clientContext, signals::size));
        stream.resume();
        assertEquals("two", next(signals));
        assertEquals("end", next(signals));
        root.cancel();
        assertEquals(0, on(clientContext, aborts::get));
    }

    @Test
    void aPausedStreamFailsAndItsProducerIsTold() {
        on(clientContext, () -> listenTo(bound()));
        root.cancel();
        assertInstanceOf(LeaseCancelledException.class, next(signals));
        feeder.awaitClosed();
        assertEquals(1, aborts.get());
        assertEquals(0, on(clientContext, signals::size));
    }

    @Test
    void theFailureWaitsForItsHandler() {
        root.cancel();
        ReadStream<Buffer> stream = on(clientContext, this::bound);
        assertEquals(1, aborts.get());
        on(clientContext, () -> listenTo(stream));
        assertInstanceOf(LeaseCancelledException.class, next(signals));
    }

    @Test
    void aCancelFromWithinAnItemIsSignalledAfterIt() {
        on(
                clientContext,
                () -> listenTo(bound())
                        .handler(item -> {
                            root.cancel();
                            signals.add("item handled");
                        })
                        .resume());
        feed("one");
        assertEquals("item handled", next(signals));
        assertInstanceOf(LeaseCancelledException.class, next(signals));
    }

    @Test
    void removingTheItemHandlerAbortsTheSourceAndSignalsNothing() {
        on(clientContext, () -> listenTo(bound()).handler(null));
        feeder.awaitClosed();
        assertEquals(0, on(clientContext, signals::size));
        assertTrue(root.isActive());
    }

    @Test
    void aPipeCopiesEverythingAndEndsItsDestination(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("copy");
        AsyncFile destination = get(vertx.fileSystem().open(file.toString(), new OpenOptions()));
        Future<Void> piped = on(clientContext, () -> VertxLeases.pipe(root, source, destination, this::abort));
        on(feeder.context(), () -> feeder.request().response().end("all of it"));
        get(piped);
        assertEquals("all of it", Files.readString(file));
        assertEquals(0, aborts.get());
    }

    @Test
    void aPipeThatIsCutOffAbortsOnceAndDoesNotEndItsDestination() {
        download();
        HttpServerResponse destination = next(served).request().response();
        Future<Void> piped = on(clientContext, () -> VertxLeases.pipe(root, source, destination, this::abort));
        feed("half");
        until("the item is piped", () -> destination.bytesWritten() > 0);
        root.cancel();
        assertEnds(Reason.CANCELLED, piped);
        feeder.awaitClosed();
        assertEquals(1, on(clientContext, aborts::get));
        assertFalse(destination.ended());
    }

    @Test
    void aPipeWhoseDestinationFailsAbortsItsSource() {
        HttpClientRequest destination = open(to("/").setMethod(HttpMethod.POST));
        destination.setChunked(true).cancel();
        Future<Void> piped = on(clientContext, () -> VertxLeases.pipe(root, source, destination, this::abort));
        feed("one");
        assertInstanceOf(StreamResetException.class, failureOf(piped));
        feeder.awaitClosed();
        assertEquals(1, on(clientContext, aborts::get));
    }

    private HttpClientResponse download() {
        HttpClientRequest request = open(to("/"));
        return get(on(
                clientContext,
                () -> request.send().map(response -> response.pause().exceptionHandler(closed -> {}))));
    }

    private ReadStream<Buffer> bound() {
        return VertxLeases.bind(root, source, this::abort);
    }

    private ReadStream<Buffer> listenTo(ReadStream<Buffer> stream) {
        return stream.exceptionHandler(signals::add)
                .endHandler(end -> signals.add("end"))
                .handler(item -> signals.add(item.toString()));
    }

    private void feed(String item) {
        on(feeder.context(), () -> feeder.request().response().write(item));
    }

    private void abort() {
        aborts.incrementAndGet();
        source.request().cancel();
    }
}
