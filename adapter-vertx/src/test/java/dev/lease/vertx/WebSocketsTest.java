package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "routed: {0}")
@ValueSource(booleans = {false, true})
class WebSocketsTest extends StackFixture {
    private final CompletableFuture<CancellableLease> socketLease = new CompletableFuture<>();
    private final CompletableFuture<Boolean> closeHandlerRan = new CompletableFuture<>();
    private WebSocketClient sockets;

    WebSocketsTest(boolean routed) {
        super(HttpVersion.HTTP_1_1, routed, false);
    }

    @BeforeEach
    void startEchoServer() {
        sockets = vertx.createWebSocketClient();
        listen(leased((lease, request) -> request.toWebSocket().onSuccess(socket -> {
            CancellableLease own = VertxLeases.webSocketLease(root, socket);
            socket.textMessageHandler(socket::writeTextMessage).closeHandler(closed -> closeHandlerRan.complete(true));
            socketLease.complete(own);
        })));
    }

    @Test
    void theSocketsLeaseOutlivesTheRequestsAndIsClosedWithTheSocket() {
        WebSocket socket = connect();
        assertEnds(Reason.CLOSED, next(served).lease());
        clock.advance(SECOND);
        CompletableFuture<String> echo = new CompletableFuture<>();
        socket.textMessageHandler(echo::complete).writeTextMessage("still here");
        assertEquals("still here", get(echo));
        assertTrue(get(socketLease).isActive());
        socket.close();
        assertEnds(Reason.CLOSED, get(socketLease));
        assertTrue(get(closeHandlerRan));
    }

    @Test
    void aPeerThatVanishesCancelsTheLease() throws IOException {
        String upgrade = String.join(
                "\r\n",
                "GET / HTTP/1.1",
                "Host: a",
                "Connection: Upgrade",
                "Upgrade: websocket",
                "Sec-WebSocket-Version: 13",
                "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
                "\r\n");
        try (Socket raw = new Socket(InetAddress.getLoopbackAddress(), port)) {
            raw.getOutputStream().write(upgrade.getBytes(US_ASCII));
            get(socketLease);
        }
        assertEnds(Reason.CANCELLED, get(socketLease));
    }

    @ParameterizedTest
    @CsvSource({"SHUTDOWN,1001,CANCELLED", "CLOSED,1000,CLOSED"})
    void theLeasesEndClosesTheSocketAndEndsThePeersLease(Reason reason, short status, Reason peers) {
        WebSocket socket = connect();
        Lease clientLease = VertxLeases.webSocketLease(root, socket);
        get(socketLease).cancel(reason, null);
        assertEnds(peers, clientLease);
        assertEquals(status, socket.closeStatusCode());
        assertEnds(peers, VertxLeases.webSocketLease(root, socket));
    }

    @Test
    void aSocketUnderAnEndedLeaseIsClosedAtOnce() {
        WebSocket socket = connect();
        assertEnds(Reason.TIMED_OUT, VertxLeases.webSocketLease(root.withTimeout(Duration.ZERO), socket));
        assertEnds(Reason.CANCELLED, get(socketLease));
    }

    private WebSocket connect() {
        return get(sockets.connect(port, "127.0.0.1", "/"));
    }
}
