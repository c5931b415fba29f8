package dev.lease.examples.vertx;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.vertx.EventBusLeases;
import dev.lease.vertx.HttpClientLeases;
import dev.lease.vertx.HttpServerLeases;
import dev.lease.vertx.VertxLeases;
import dev.lease.vertx.WebClientLeases;
import dev.lease.vertx.WebLeases;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Deployable;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.ThreadingModel;
import io.vertx.core.Timer;
import io.vertx.core.VerticleBase;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import io.vertx.core.file.AsyncFile;
import io.vertx.core.file.OpenOptions;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpResponseExpectation;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.client.HttpResponse;
import io.vertx.ext.web.client.WebClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VertxRecipesTest {
    private static final String HOST = "127.0.0.1";

    private final Vertx vertx = Vertx.vertx();
    private final ManualClock clock = new ManualClock();
    private final CancellableLease lease = Lease.background(clock).withCancel();
    private final DeadlinePolicy policy = DeadlinePolicy.standard();
    private final CompletableFuture<Lease> working = new CompletableFuture<>();

    @AfterEach
    void close() throws TimeoutException {
        lease.close();
        result(vertx.close());
    }

    @Test
    void aFutureIsBoundAndItsLateResultClosed() throws Exception {
        Promise<AsyncFile> pending = Promise.promise();
        Future<AsyncFile> opening = pending.future();
        Timer timer = vertx.timer(Duration.ofHours(1));
        // snippet: vertx-bind
        Future<Void> fired = VertxLeases.bind(lease, timer, timer::cancel);
        Future<AsyncFile> file = VertxLeases.bind(lease, opening, () -> {}, AsyncFile::close);
        Future<String> quote = VertxLeases.deferFuture(lease, Duration.ofMillis(500), child -> fetchQuote(child));
        // end snippet
        clock.advance(Duration.ofMillis(500));
        assertThrows(DeadlineExceededException.class, () -> result(quote));
        lease.cancel();
        assertThrows(LeaseCancelledException.class, () -> result(fired));
        assertThrows(LeaseCancelledException.class, () -> result(file));
        assertThrows(CancellationException.class, () -> result(timer));
    }

    @Test
    void blockingWorkRunsOnTheWorkerPool() throws Exception {
        List<String> rows = List.of("a", "bb");
        // snippet: vertx-blocking
        Future<Integer> size = VertxLeases.blockingFuture(lease, Duration.ofSeconds(2), vertx, child -> {
            int total = 0;
            for (String row : rows) {
                child.ensureActive();
                total += row.length();
            }
            return total;
        });
        // end snippet
        assertEquals(3, result(size));
    }

    @Test
    void aVirtualThreadVerticleWaits() throws Exception {
        CompletableFuture<String> got = new CompletableFuture<>();
        Future<String> quote = Future.succeededFuture("42");
        Duration pause = Duration.ZERO;
        Deployable verticle = context -> {
            // snippet: vertx-await
            VertxLeases.sleep(lease, pause).await();
            String price = VertxLeases.await(lease, quote);
            // end snippet
            return Future.succeededFuture(got.complete(price));
        };
        result(vertx.deployVerticle(
                verticle, new DeploymentOptions().setThreadingModel(ThreadingModel.VIRTUAL_THREAD)));
        assertEquals("42", got.getNow("nothing"));
    }

    @Test
    void timersStopWithTheirLease() throws Exception {
        Runnable warn = () -> {};
        // snippet: vertx-timers
        CancellableLease warning = VertxLeases.setTimer(lease, vertx, Duration.ofMinutes(1), warn);
        VertxLeases.setPeriodic(lease, vertx, Duration.ofMillis(10), polling -> fetchQuote(polling));
        warning.cancel(); // this timer alone; the end of `lease` cancels both
        // end snippet
        Lease polling = working.get(20, SECONDS);
        assertTrue(polling.isActive());
        lease.cancel();
        assertFalse(polling.isActive());
    }

    @Test
    void aVerticlesWorkEndsWithIt() throws Exception {
        // snippet: vertx-verticle
        class Poller extends VerticleBase {
            @Override
            public Future<?> start() {
                Lease mine = VertxLeases.verticleLease(Lease.background(), vertx);
                VertxLeases.setPeriodic(mine, vertx, Duration.ofMillis(10), polling -> fetchQuote(polling));
                return Future.succeededFuture();
            }
        }
        Future<String> id = VertxLeases.deploy(lease, vertx, new DeploymentOptions(), deployment -> new Poller());
        // end snippet
        result(id);
        Lease polling = working.get(20, SECONDS);
        lease.cancel();
        assertEquals(Reason.SHUTDOWN, result(VertxLeases.done(polling)).reason());
    }

    @Test
    void aCoreServerAnswersATimeoutWith504() throws Exception {
        Lease serverLease = lease;
        HttpServer server = vertx.createHttpServer();
        // snippet: vertx-server
        DeadlinePolicy policy =
                DeadlinePolicy.standard().withDefault(Duration.ofSeconds(5)).withCap(Duration.ofSeconds(30));
        server.requestHandler(HttpServerLeases.handler(
                serverLease, policy, (lease, request) -> fetchQuote(lease).compose(request.response()::end)));
        // end snippet
        assertTimesOutAfter(Duration.ofSeconds(5), server);
    }

    @Test
    void aRouterAnswersATimeoutWith504() throws Exception {
        Lease serverLease = lease;
        DeadlinePolicy policy = DeadlinePolicy.standard().withDefault(Duration.ofSeconds(1));
        Router router = Router.router(vertx);
        // snippet: vertx-web
        router.route().handler(WebLeases.handler(serverLease, policy)).failureHandler(WebLeases.failureHandler());
        router.get("/quote").respond(context -> fetchQuote(WebLeases.lease(context)));
        // end snippet
        assertTimesOutAfter(Duration.ofSeconds(1), vertx.createHttpServer().requestHandler(router));
    }

    @Test
    void aClientsCancelReachesTheServer() throws Exception {
        RequestOptions options = listen(vertx.createHttpServer()
                .requestHandler(
                        HttpServerLeases.handler(Lease.background(), policy, (own, request) -> fetchQuote(own))));
        HttpClient client = vertx.createHttpClient();
        // snippet: vertx-client
        Future<Buffer> body = HttpClientLeases.request(
                lease,
                policy,
                client,
                options,
                request ->
                        request.send().expecting(HttpResponseExpectation.SC_OK).compose(HttpClientResponse::body));
        // end snippet
        assertCancelReachesTheWork(body);
        result(client.close()); // until here it must stay reachable, or Vert.x shuts it down
    }

    @Test
    void aWebClientsCancelReachesTheServer() throws Exception {
        RequestOptions options = listen(vertx.createHttpServer()
                .requestHandler(
                        HttpServerLeases.handler(Lease.background(), policy, (own, request) -> fetchQuote(own))));
        HttpClient client = vertx.createHttpClient();
        int port = options.getPort();
        // snippet: vertx-web-client
        WebClient web = WebClientLeases.wrap(lease, policy, client);
        Future<HttpResponse<Buffer>> response =
                web.get(port, HOST, "/quote").send().expecting(HttpResponseExpectation.SC_OK);
        // end snippet
        assertCancelReachesTheWork(response);
        result(client.close());
    }

    @Test
    void aWebSocketsWorkEndsWithTheSocket() throws Exception {
        Lease serverLease = lease;
        HttpServer server = vertx.createHttpServer();
        // snippet: vertx-web-socket
        server.webSocketHandler(socket -> {
            Lease session = VertxLeases.webSocketLease(serverLease, socket);
            fetchQuote(session).onSuccess(socket::writeTextMessage);
        });
        // end snippet
        WebSocketClient client = vertx.createWebSocketClient();
        WebSocket socket = result(client.connect(listen(server).getPort(), HOST, "/"));
        Lease session = working.get(20, SECONDS);
        assertTrue(session.isActive());
        result(socket.close());
        assertEquals(Reason.CLOSED, result(VertxLeases.done(session)).reason());
        result(client.close());
    }

    @Test
    void aCallersCancelReachesTheConsumer() throws Exception {
        Lease serverLease = Lease.background();
        EventBus bus = vertx.eventBus();
        // snippet: vertx-bus
        EventBusLeases.consumer(serverLease, policy, bus, "quotes", (lease, message) -> fetchQuote(lease));
        Future<Message<String>> reply = EventBusLeases.request(lease, policy, bus, "quotes", "ACME");
        // end snippet
        assertCancelReachesTheWork(reply);
    }

    @Test
    void aPipeCopiesAFile(@TempDir Path directory) throws Exception {
        Path from = Files.writeString(directory.resolve("from"), "content");
        Path to = directory.resolve("to");
        result(vertx.deployVerticle(context -> {
            AsyncFile source = vertx.fileSystem().openBlocking(from.toString(), new OpenOptions());
            AsyncFile destination = vertx.fileSystem().openBlocking(to.toString(), new OpenOptions());
            // snippet: vertx-pipe
            Future<Void> copied = VertxLeases.pipe(lease, source, destination, () -> {
                source.close();
                destination.close();
            });
            // end snippet
            return copied.compose(done -> source.close());
        }));
        assertEquals("content", Files.readString(to));
    }

    /** Work that outlasts any test. */
    private Future<String> fetchQuote(Lease own) {
        working.complete(own);
        return VertxLeases.sleep(own, Duration.ofHours(1)).map("42");
    }

    private void assertTimesOutAfter(Duration budget, HttpServer server) throws Exception {
        HttpClient client = vertx.createHttpClient();
        Future<HttpClientResponse> response = client.request(listen(server)).compose(HttpClientRequest::send);
        assertEquals(Optional.of(budget), working.get(20, SECONDS).remaining());
        clock.advance(budget);
        assertEquals(504, result(response).statusCode());
        result(client.close());
    }

    private void assertCancelReachesTheWork(Future<?> call) throws Exception {
        Lease farSide = working.get(20, SECONDS);
        lease.cancel();
        assertThrows(LeaseCancelledException.class, () -> result(call));
        assertEquals(Reason.CANCELLED, result(VertxLeases.done(farSide)).reason());
    }

    private static RequestOptions listen(HttpServer server) throws TimeoutException {
        return new RequestOptions()
                .setHost(HOST)
                .setPort(result(server.listen(0, HOST)).actualPort())
                .setURI("/quote");
    }

    private static <T> T result(Future<T> future) throws TimeoutException {
        return future.await(20, SECONDS);
    }
}
