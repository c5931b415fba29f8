package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.get;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.fixtures.Waits;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.handler.BodyHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Raw sockets that stall, reset, half-close and upload slowly, against core and vertx-web over all three protocols. The
 * clock moves on the servers' event loop, so each ending has an exact place among the handlers.
 */
class UnrulyClientsTest extends VertxFixture {
    private static final long SEED = Long.getLong("lease.seed", 0x5eed);
    private static final int EXCHANGES = 5000;
    private static final int AT_ONCE = 100;
    private static final int STEPS = 6;
    private static final List<HttpVersion> VERSIONS =
            List.of(HttpVersion.HTTP_1_0, HttpVersion.HTTP_1_1, HttpVersion.HTTP_2);
    private static final List<String> PATHS = List.of("/body", "/form", "/slow", "/stream", "/file");
    private static final String FILE_HEAD = "--b\r\nContent-Disposition: form-data; name=\"f\"; filename=\"f\"\r\n\r\n";
    private static final String FILLING = "x".repeat(3000);
    private static final Buffer CHUNK = Buffer.buffer(new byte[100_000]);

    private final Random random = new Random(SEED);
    private final Queue<Lease> leases = new ConcurrentLinkedQueue<>();
    private final Queue<Promise<Void>> waiting = new ConcurrentLinkedQueue<>();
    private final Queue<String> startedLate = new ConcurrentLinkedQueue<>();
    private final AtomicInteger startedInTime = new AtomicInteger();
    private final Set<HttpConnection> connections = ConcurrentHashMap.newKeySet();
    private final List<HttpServer> servers = new CopyOnWriteArrayList<>();

    @TempDir
    Path uploads;

    @TempDir
    Path downloads;

    private record Plan(RawClient client, RawClient.Fate fate, int step, double fraction) {}

    @Test
    void noHandlerStartsLateAndNothingIsLeft() throws IOException {
        Files.write(downloads.resolve("file"), new byte[200_000]);
        until("earlier tests have left no watch", () -> Poller.FLAGS.size() == 0);
        Context server = eventLoop();
        int[] ports = {listen(server, core()), listen(server, web())};
        for (int i = 0; i < EXCHANGES; i += AT_ONCE) {
            runBatch(server, ports);
        }
        catchUp(ports);
        step(server, Duration.ZERO);
        until("every connection is closed", connections::isEmpty);
        until("every lease has ended", () -> leases.stream().noneMatch(Lease::isActive));
        step(server, Duration.ZERO);
        until("every file is deleted", () -> uploads.toFile().list().length == 0);
        until("no watch is left", () -> Poller.FLAGS.size() == 0);
        assertEquals(List.of(), List.copyOf(startedLate), "seed " + SEED);

        Map<Reason, Integer> endings = new EnumMap<>(Reason.class);
        leases.forEach(lease -> endings.merge(lease.ending().orElseThrow().reason(), 1, Integer::sum));
        assertEquals(Set.of(Reason.CLOSED, Reason.CANCELLED, Reason.TIMED_OUT), endings.keySet());
        assertTrue(
                leases.size() > EXCHANGES / 2 && startedInTime.get() > EXCHANGES / 10, endings + ", " + startedInTime);
    }

    /** Has a request refused by each server. They accept in order, so they then have every earlier connection too. */
    private static void catchUp(int[] ports) throws IOException {
        for (int port : ports) {
            try (Socket last = new Socket(InetAddress.getLoopbackAddress(), port)) {
                last.setSoTimeout((int) Waits.PATIENCE.toMillis());
                last.getOutputStream().write("GET / HTTP/1.0\r\nhost: a\r\ngrpc-timeout: ?\r\n\r\n".getBytes(US_ASCII));
                assertEquals("HTTP/1.0 400", new String(last.getInputStream().readAllBytes(), 0, 12, US_ASCII));
            }
        }
    }

    private void runBatch(Context server, int[] ports) throws IOException {
        List<Plan> plans = new ArrayList<>();
        for (int i = 0; i < AT_ONCE; i++) {
            plans.add(plan(ports[random.nextInt(ports.length)]));
        }
        catchUp(ports);
        for (int step = 0; step < STEPS; step++) {
            for (Plan plan : plans) {
                if (plan.step() == step) {
                    plan.client().meet(plan.fate(), plan.fraction());
                }
                if (random.nextInt(4) > 0 || step == 0) {
                    plan.client().sendNextPiece();
                }
            }
            step(server, Duration.ofSeconds(1));
        }
        for (Plan plan : plans) {
            plan.client().close();
        }
    }

    private Plan plan(int port) throws IOException {
        RawClient client = new RawClient(port, VERSIONS.get(random.nextInt(VERSIONS.size())));
        String path = PATHS.get(random.nextInt(PATHS.size()));
        List<String> parts = switch (path) {
            case "/body" -> List.of(FILLING, FILLING, FILLING);
            case "/form" -> List.of(FILE_HEAD + FILLING, FILLING + "\r\n" + FILE_HEAD + FILLING, "\r\n--b--\r\n");
            default -> List.of();
        };
        String type = path.equals("/form") ? "multipart/form-data; boundary=b" : "text/plain";
        client.prepare(
                path,
                Map.of("grpc-timeout", (1 + random.nextInt(STEPS + 2)) + "S", "content-type", type),
                parts,
                random.nextBoolean());
        RawClient.Fate[] fates = RawClient.Fate.values();
        return new Plan(client, fates[random.nextInt(fates.length)], random.nextInt(STEPS), random.nextDouble());
    }

    /** Lets the event loop read, moves the clock, and lets the slow handlers go on. */
    private void step(Context server, Duration time) {
        get(on(
                server,
                () -> vertx.timer(1)
                        .onSuccess(turned -> {
                            clock.advance(time);
                            for (int i = waiting.size(); i > 0; i--) {
                                waiting.remove().complete();
                            }
                        })
                        .map(true)));
    }

    private Handler<HttpServerRequest> core() {
        return HttpServerLeases.handler(root, POLICY, (lease, request) -> {
            leases.add(lease);
            started(lease, request);
            return switch (request.path()) {
                case "/body", "/form" ->
                    request.body().compose(body -> {
                        started(lease, request);
                        return request.response().end("stored");
                    });
                case "/slow" -> slowly().compose(done -> request.response().end("late or not"));
                default -> download(request);
            };
        });
    }

    private Handler<HttpServerRequest> web() {
        Router router = Router.router(vertx);
        router.route().handler(WebLeases.handler(root, POLICY)).failureHandler(WebLeases.failureHandler());
        router.route().handler(context -> {
            leases.add(WebLeases.lease(context));
            context.next();
        });
        router.post().handler(BodyHandler.create(uploads.toString()).setDeleteUploadedFilesOnEnd(true));
        router.route().handler(context -> {
            started(WebLeases.lease(context), context.request());
            slowly().onSuccess(authenticated -> context.next());
        });
        router.route().handler(context -> {
            started(WebLeases.lease(context), context.request());
            HttpServerRequest request = context.request();
            (request.method() == HttpMethod.POST || request.path().equals("/slow")
                            ? context.end("stored")
                            : download(request))
                    .onFailure(context::fail);
        });
        return router;
    }

    private Future<?> download(HttpServerRequest request) {
        HttpServerResponse response = request.response();
        return request.path().equals("/file")
                ? response.sendFile(downloads.resolve("file").toString())
                : response.write(CHUNK).compose(sent -> slowly()).compose(done -> response.end(CHUNK));
    }

    private Future<Void> slowly() {
        Promise<Void> step = Promise.promise();
        waiting.add(step);
        return step.future();
    }

    private void started(Lease lease, HttpServerRequest request) {
        if (lease.isActive()) {
            startedInTime.incrementAndGet();
        } else {
            startedLate.add(request.version() + " " + request.path() + ": "
                    + lease.ending().orElseThrow());
        }
    }

    /** The two exception handlers take what Vert.x would log of any client that resets its connection. */
    private int listen(Context context, Handler<HttpServerRequest> handler) {
        HttpServer server = get(on(
                context,
                () -> vertx.createHttpServer(new HttpServerOptions().setSendBufferSize(16_384))
                        .exceptionHandler(beforeAnyRequest -> {})
                        .connectionHandler(connection -> {
                            connections.add(connection);
                            connection
                                    .exceptionHandler(reset -> {})
                                    .closeHandler(closed -> connections.remove(connection));
                        })
                        .requestHandler(handler)
                        .listen(0, "127.0.0.1")));
        servers.add(server);
        return server.actualPort();
    }
}
