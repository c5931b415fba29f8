package dev.lease.drivers.jdk;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.net.URI;
import java.util.function.BiConsumer;

/**
 * A loopback server, for HTTP/1.1 and HTTP/2, that runs the probe named in the path. It uses no adapter: an exchange
 * that the client aborts is the work's native cancellation.
 */
final class ProbeServer {
    private static final DeadlinePolicy POLICY = DeadlinePolicy.standard();
    private static final int PORT = Vertx.vertx(
                    new VertxOptions().setEventLoopPoolSize(1).setUseDaemonThread(true))
            .createHttpServer(new HttpServerOptions().setHttp2RstFloodMaxRstFramePerWindow(Integer.MAX_VALUE))
            .requestHandler(ProbeServer::serve)
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();

    private ProbeServer() {}

    static URI uri(String path) {
        return URI.create("http://127.0.0.1:" + PORT + "/" + path);
    }

    private static void serve(HttpServerRequest request) {
        HttpServerResponse response = request.response();
        if (request.path().equals("/")) {
            response.end();
            return;
        }
        Context context = Vertx.currentContext();
        CancellableLease lease = POLICY.derive(Lease.background(), POLICY.headerNames(), request.headers()::getAll);
        Work work = Probe.withId(request.path().substring(1)).begin(lease);
        response.exceptionHandler(reset -> {}).closeHandler(closed -> {
            if (lease.cancel()) {
                work.stop();
            }
        });
        if (request.query() != null) {
            response.setChunked(true).write("");
        }
        BiConsumer<String, String> finish = (outcome, text) -> context.runOnContext(unused -> {
            if (lease.cancel(Reason.CLOSED, null)) {
                response.end(outcome + text);
            }
        });
        work.reportTo(value -> finish.accept("+", value), error -> finish.accept("-", error.toString()));
    }
}
