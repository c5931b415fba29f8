package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.GoAway;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.NetClient;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An HTTP/2 request that is never sent gives up its place, and no request is made up to do so. */
class UnsentStreamsTest extends HttpFixture {
    private static final int FRAME_HEADER = 9;
    private static final int PREFACE = 24;
    private static final int HEADERS = 1;
    private static final int RST_STREAM = 3;

    private final BlockingQueue<String> paths = new LinkedBlockingQueue<>();

    UnsentStreamsTest() {
        super(HttpVersion.HTTP_2);
    }

    @ParameterizedTest
    @CsvSource({"false,EVENT_LOOP", "false,WORKER", "true,EVENT_LOOP"})
    void noFrameIsSentForIt(boolean multiplexCodec, ThreadingModel model) {
        client = client(clientOptions().setHttp2MultiplexImplementation(multiplexCodec));
        clientContext = verticle(model);
        listenWithOneStream();
        List<Buffer> sent = new CopyOnWriteArrayList<>();
        NetClient onward = tap(sent);
        cancelAWaiter();
        List<Integer> types = new ArrayList<>();
        for (Buffer bytes : sent) {
            synchronized (bytes) {
                for (int at = PREFACE;
                        at + FRAME_HEADER <= bytes.length();
                        at += FRAME_HEADER + bytes.getUnsignedMedium(at)) {
                    types.add((int) bytes.getByte(at + 3));
                }
            }
        }
        assertEquals(2, Collections.frequency(types, HEADERS), types::toString);
        assertEquals(0, Collections.frequency(types, RST_STREAM), types::toString);
        get(client.close());
        get(onward.close());
    }

    @Test
    void itsConnectionIsReplacedOnceItsOtherRequestsHaveFinished() {
        listen(request -> hold(root, request));
        Future<Answer> running = request(root, "/hold");
        Served blocker = next(served);
        CompletableFuture<GoAway> retired = new CompletableFuture<>();
        blocker.request().connection().goAwayHandler(retired::complete);
        CancellableLease impatient = root.withCancel();
        HttpClientLeases.request(impatient, POLICY, client, to("/abandoned"), request -> {
            impatient.cancel();
            return request.send();
        });
        assertEquals(0, get(retired).getErrorCode());
        on(blocker.context(), () -> blocker.request().response().end("whole"));
        assertEquals("whole", get(running).body());
        until("the first connection is closed", () -> closedConnections.get() == 1);
        assertEquals(List.of(), List.copyOf(served));
    }

    private void cancelAWaiter() {
        Future<Answer> first = request(root, "/hold");
        Served blocker = next(served);
        CancellableLease impatient = root.withCancel();
        request(impatient, "/abandoned");
        impatient.cancel();
        Future<Answer> following = request(root, "/following");
        on(blocker.context(), () -> blocker.request().response().end());
        assertEquals(200, get(first).status());
        assertEquals(200, get(following).status());
        assertEquals(List.of("/hold", "/following"), List.copyOf(paths));
    }

    private void listenWithOneStream() {
        HttpServerOptions options = new HttpServerOptions();
        options.getInitialSettings().setMaxConcurrentStreams(1);
        listen(options, request -> {
            paths.add(request.path());
            if (request.path().equals("/hold")) {
                hold(root, request);
            } else {
                request.response().end();
            }
        });
    }

    /** Puts a relay before the server, which records what the client sends. */
    private NetClient tap(List<Buffer> sentByConnection) {
        int serverPort = port;
        NetClient onward = vertx.createNetClient();
        port = get(on(
                        eventLoop(),
                        () -> vertx.createNetServer()
                                .connectHandler(front -> {
                                    Buffer sent = Buffer.buffer();
                                    sentByConnection.add(sent);
                                    front.pause().exceptionHandler(closing -> {});
                                    onward.connect(serverPort, "127.0.0.1").onSuccess(back -> {
                                        back.exceptionHandler(closing -> {}).handler(front::write);
                                        front.handler(bytes -> {
                                                    synchronized (sent) {
                                                        sent.appendBuffer(bytes);
                                                    }
                                                    back.write(bytes);
                                                })
                                                .resume();
                                    });
                                })
                                .listen(0, "127.0.0.1")))
                .actualPort();
        return onward;
    }

    private Future<Answer> request(Lease lease, String path) {
        return request(lease, to(path));
    }
}
