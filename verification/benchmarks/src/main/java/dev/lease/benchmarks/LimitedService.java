package dev.lease.benchmarks;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTP server on loopback with a virtual thread for each request, which holds a permit for a fixed time. */
final class LimitedService implements AutoCloseable {
    private static final int BACKLOG = 4096;

    static {
        // The server reads these once. By default it delays small writes, and closes all but 200 idle connections.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        System.setProperty("sun.net.httpserver.maxIdleConnections", String.valueOf(BACKLOG));
    }

    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final HttpServer server;

    LimitedService(Admission admission, Duration work) throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), BACKLOG);
        server.setExecutor(threads);
        server.createContext("/", exchange -> handle(exchange, admission, work));
        server.start();
    }

    InetSocketAddress address() {
        return server.getAddress();
    }

    private static void handle(HttpExchange exchange, Admission admission, Duration work) throws IOException {
        Headers headers = exchange.getRequestHeaders();
        try (exchange;
                CancellableLease request =
                        DeadlinePolicy.standard().derive(Lease.background(), headers.keySet(), headers::get)) {
            Runnable release = admission.admit(request).orElse(null);
            if (release != null) {
                try {
                    Thread.sleep(work);
                } finally {
                    release.run();
                }
            }
            exchange.sendResponseHeaders(release == null ? 503 : 200, -1);
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
        threads.close();
    }
}
