package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.get;

import dev.lease.Lease;
import dev.lease.fixtures.Waits;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;

/** One server on loopback and one plain client with a single connection. */
abstract class HttpFixture extends VertxFixture {
    /** More than the sockets' buffers hold. */
    static final int LARGE = 32 << 20;

    static final Duration SECOND = Duration.ofSeconds(1);

    record Answer(int status, MultiMap headers, String body) {}

    record Served(Lease lease, HttpServerRequest request, Context context) {
        /** Asks on the context. From another thread, an HTTP/2 response's {@code closed()} can deadlock with its close. */
        void awaitClosed() {
            until("the server is told", () -> on(context, request.response()::closed));
        }
    }

    final BlockingQueue<Served> served = new LinkedBlockingQueue<>();
    final AtomicInteger connections = new AtomicInteger();
    final AtomicInteger closedConnections = new AtomicInteger();
    final HttpVersion version;
    final boolean tls;

    HttpClientAgent client;
    Context clientContext;
    int port;

    HttpFixture(HttpVersion version) {
        this(version, false);
    }

    HttpFixture(HttpVersion version, boolean tls) {
        this.version = version;
        this.tls = tls;
    }

    @BeforeEach
    final void createClient() {
        clientContext = eventLoop();
        client = client(clientOptions());
    }

    HttpClientOptions clientOptions() {
        HttpClientOptions options =
                new HttpClientOptions().setProtocolVersion(version).setHttp2ClearTextUpgrade(false);
        return tls
                ? options.setSsl(true)
                        .setUseAlpn(true)
                        .setSslHandshakeTimeout(Waits.PATIENCE.toSeconds())
                        .setTrustOptions(Certificate.LOOPBACK)
                : options;
    }

    /** Without an exception handler, Vert.x logs each connection that its peer resets. */
    HttpClientAgent client(HttpClientOptions options) {
        return vertx.httpClientBuilder()
                .with(options)
                .with(new PoolOptions().setHttp1MaxSize(1).setHttp2MaxSize(1))
                .withConnectHandler(connection -> connection.exceptionHandler(reset -> {}))
                .build();
    }

    void listen(Handler<HttpServerRequest> handler) {
        listen(new HttpServerOptions(), handler);
    }

    void listen(HttpServerOptions options, Handler<HttpServerRequest> handler) {
        if (tls) {
            options.setSsl(true)
                    .setUseAlpn(true)
                    .setSslHandshakeTimeout(Waits.PATIENCE.toSeconds())
                    .setKeyCertOptions(Certificate.LOOPBACK);
        }
        port = get(on(
                        eventLoop(),
                        () -> vertx.createHttpServer(options)
                                .connectionHandler(connection -> {
                                    connections.incrementAndGet();
                                    connection
                                            .exceptionHandler(reset -> {})
                                            .closeHandler(closed -> closedConnections.incrementAndGet());
                                })
                                .requestHandler(handler)
                                .listen(0, "127.0.0.1")))
                .actualPort();
    }

    /** Hands the request to the test, unanswered. */
    Future<?> hold(Lease lease, HttpServerRequest request) {
        served.add(new Served(lease, request, Vertx.currentContext()));
        return Future.succeededFuture();
    }

    RequestOptions to(String path) {
        return new RequestOptions().setHost("127.0.0.1").setPort(port).setURI(path);
    }

    Future<Answer> call(RequestOptions options) {
        return on(
                clientContext,
                () -> client.request(options).compose(request -> request.send().compose(HttpFixture::read)));
    }

    /** The same as {@link #call}, under a lease. */
    Future<Answer> request(Lease lease, RequestOptions options) {
        return request(lease, options, HttpClientRequest::send);
    }

    Future<Answer> request(
            Lease lease, RequestOptions options, Function<HttpClientRequest, Future<HttpClientResponse>> send) {
        return on(
                clientContext,
                () -> HttpClientLeases.request(
                        lease,
                        POLICY,
                        client,
                        options,
                        request -> send.apply(request).compose(HttpFixture::read)));
    }

    HttpClientRequest open(RequestOptions options) {
        return get(on(clientContext, () -> client.request(options))).exceptionHandler(expected -> {});
    }

    static Future<Answer> read(HttpClientResponse response) {
        return response.body().map(body -> new Answer(response.statusCode(), response.headers(), body.toString()));
    }
}
