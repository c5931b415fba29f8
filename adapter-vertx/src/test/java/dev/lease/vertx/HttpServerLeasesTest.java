package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(names = {"HTTP_1_1", "HTTP_2"})
class HttpServerLeasesTest extends ServerContract {
    HttpServerLeasesTest(HttpVersion version) {
        super(version);
    }

    @Override
    Handler<HttpServerRequest> leased(DeadlinePolicy policy, BiFunction<Lease, HttpServerRequest, Future<?>> handler) {
        return HttpServerLeases.handler(root, policy, handler);
    }

    @Test
    void anUpgradeToAWebSocketClosesTheLeaseAndKeepsTheSocket() {
        listen(leased(
                POLICY.withCap(SECOND),
                (lease, request) -> hold(lease, request)
                        .compose(held -> request.toWebSocket())
                        .onSuccess(socket -> socket.textMessageHandler(socket::writeTextMessage))));
        WebSocketClient sockets = vertx.createWebSocketClient();
        WebSocket socket = get(sockets.connect(port, "127.0.0.1", "/"));
        assertEnds(Reason.CLOSED, next(served).lease());
        clock.advance(SECOND);
        CompletableFuture<String> echo = new CompletableFuture<>();
        socket.textMessageHandler(echo::complete).writeTextMessage("still here");
        assertEquals("still here", get(echo));
        get(sockets.close());
    }
}
