package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.file.OpenOptions;
import io.vertx.core.http.ClientForm;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "{0}, TLS: {1}")
@CsvSource({"HTTP_1_0,false", "HTTP_1_1,false", "HTTP_1_1,true", "HTTP_2,false"})
class ClientUploadsTest extends HttpFixture {
    private static final Buffer BODY = Buffer.buffer(new byte[LARGE]);

    ClientUploadsTest(HttpVersion version, boolean tls) {
        super(version, tls);
    }

    @Test
    void aLargeBodyArrivesUnchangedWithItsLength() {
        byte[] bytes = new byte[1_000_003];
        new Random(1).nextBytes(bytes);
        listen(request -> request.body()
                .compose(body -> request.response()
                        .end(request.getHeader("content-length") + " " + Arrays.equals(bytes, body.getBytes()))));
        assertEquals(
                "1000003 true",
                get(post(root, request -> request.send(Buffer.buffer(bytes)))).body());
    }

    @Test
    void aStreamIsPipedWithBackpressure(@TempDir Path folder) throws IOException {
        Path file = Files.write(folder.resolve("file"), new byte[3_000_000]);
        listen(request -> request.body().compose(body -> request.response().end(String.valueOf(body.length()))));
        Future<Answer> answer = post(
                root,
                request -> vertx.fileSystem()
                        .open(file.toString(), new OpenOptions())
                        .compose(source -> request.putHeader("content-length", "3000000")
                                .setWriteQueueMaxSize(4096)
                                .send(source)
                                .andThen(sent -> source.close())));
        assertEquals("3000000", get(answer).body());
    }

    @Test
    void aFormIsSent() {
        listen(request -> request.setExpectMultipart(true)
                .end()
                .compose(read -> request.response().end(request.getFormAttribute("symbol"))));
        assertEquals(
                "ACME",
                get(post(root, request -> request.send(ClientForm.form().attribute("symbol", "ACME"))))
                        .body());
    }

    @Test
    void aFormMayBeSentFromAnotherThread() {
        listen(request -> request.body().compose(request.response()::end));
        CompletableFuture<HttpClientRequest> unsent = new CompletableFuture<>();
        Future<Answer> answer = post(root, request -> {
            unsent.complete(request);
            return request.response();
        });
        get(unsent).send(ClientForm.form().attribute("symbol", "ACME"));
        assertEquals("symbol=ACME", get(answer).body());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCancelledUploadDoesNotArriveWholeAndFreesItsPlace(boolean answeredEarly) {
        listen(request -> {
            if (request.method() == HttpMethod.GET) {
                request.response().end();
                return;
            }
            request.pause().exceptionHandler(expected -> {});
            if (answeredEarly) {
                request.response().end();
            }
            hold(root, request);
        });
        CancellableLease impatient = root.withCancel();
        CompletableFuture<Future<Void>> written = new CompletableFuture<>();
        Future<Answer> answer = post(impatient, request -> {
            written.complete(request.end(BODY));
            return request.response();
        });
        Served upload = next(served);
        if (answeredEarly) {
            get(answer);
        }
        impatient.cancel();
        assertEnds(Reason.CANCELLED, get(written));
        assertEquals(200, get(call(to("/"))).status());
        on(upload.context(), upload.request()::resume);
        if (version != HttpVersion.HTTP_2) {
            until("the connection is closed", () -> closedConnections.get() == 1);
        }
        assertFalse(upload.request().isEnded());
        assertTrue(upload.request().bytesRead() < LARGE);
    }

    private Future<Answer> post(Lease lease, Function<HttpClientRequest, Future<HttpClientResponse>> send) {
        return request(lease, to("/").setMethod(HttpMethod.POST), send);
    }
}
