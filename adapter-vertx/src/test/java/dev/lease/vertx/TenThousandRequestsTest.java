package dev.lease.vertx;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.Waits;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.VertxOptions;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.LogRecord;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** On the system clock, with Vert.x's usual blocked-thread checker. The fixture fails on any warning or error. */
class TenThousandRequestsTest extends VertxFixture {
    private static final int REQUESTS = 10_000;
    private static final int IN_FLIGHT = 48;

    private final CancellableLease serverRoot = Lease.background().withCancel();
    private final CancellableLease clientRoot = Lease.background().withCancel();
    private final Map<String, CancellableLease> toAbandon = new ConcurrentHashMap<>();
    private final Queue<Lease> requestLeases = new ConcurrentLinkedQueue<>();
    private final Map<String, Integer> outcomes = new ConcurrentHashMap<>();
    private final Set<HttpConnection> connections = ConcurrentHashMap.newKeySet();
    private final AtomicInteger endedTimers = new AtomicInteger();

    @Override
    VertxOptions options() {
        return new VertxOptions()
                .setEventLoopPoolSize(2)
                .setWarningExceptionTime(VertxOptions.DEFAULT_MAX_EVENT_LOOP_EXECUTE_TIME);
    }

    /** The checker also warns of a thread that a busy machine has not let run. Its stack shows that it is not waiting. */
    @Override
    boolean isLoggedWithoutALeaseToo(LogRecord entry) {
        if (!String.valueOf(entry.getLoggerName()).endsWith(".BlockedThreadChecker")) {
            return super.isLoggedWithoutALeaseToo(entry);
        }
        return entry.getThrown() == null
                || Stream.of(entry.getThrown().getStackTrace())
                        .limit(1)
                        .noneMatch(top -> top.getMethodName().matches("(park|sleep|wait).*"));
    }

    @ParameterizedTest
    @EnumSource(names = {"HTTP_1_1", "HTTP_2"})
    void aThirdAbandonedAndAThirdTimedOutLeaveNothingBehind(HttpVersion version) throws InterruptedException {
        long firstTimer = vertx.setTimer(1, id -> {});
        HttpServerOptions options = new HttpServerOptions().setHttp2RstFloodMaxRstFramePerWindow(REQUESTS);
        int port = get(on(
                        eventLoop(),
                        () -> vertx.createHttpServer(options)
                                .connectionHandler(this::track)
                                .requestHandler(HttpServerLeases.handler(serverRoot, POLICY, this::serve))
                                .listen(0, "127.0.0.1")))
                .actualPort();
        HttpClientAgent client = vertx.createHttpClient(
                new HttpClientOptions().setProtocolVersion(version).setHttp2ClearTextUpgrade(false),
                new PoolOptions().setHttp1MaxSize(IN_FLIGHT / 2));
        Context clientContext = eventLoop();

        Semaphore slots = new Semaphore(IN_FLIGHT);
        for (int i = 0; i < REQUESTS; i++) {
            assertTrue(slots.tryAcquire(Waits.PATIENCE.toSeconds(), TimeUnit.SECONDS), "stalled at request " + i);
            int number = i;
            clientContext.runOnContext(start -> send(client, port, number).onSuccess(outcome -> {
                outcomes.merge(outcome, 1, Integer::sum);
                slots.release();
            }));
        }
        until("every request is over", () -> slots.availablePermits() == IN_FLIGHT);

        assertEquals(Map.of("answer 200", 3334, "abandon CANCELLED", 3333, "expire 504", 3333), outcomes);
        until("every lease has ended", () -> requestLeases.stream().noneMatch(Lease::isActive));
        assertEquals(3334, count(Reason.CLOSED));
        assertEquals(3333, count(Reason.CANCELLED));
        assertTrue(count(Reason.TIMED_OUT) > 0, "a budget spent on arrival is refused without the handler");
        until(
                "no listener is left",
                () -> LeaseTree.of(serverRoot).listeners()
                                + LeaseTree.of(clientRoot).listeners()
                        == 0);

        get(client.shutdown(Duration.ofHours(1))); // waits for any exchange that still holds a connection
        until("every connection is closed", connections::isEmpty);
        until("every timer has been told", () -> endedTimers.get() == requestLeases.size());
        long lastTimer = vertx.setTimer(1, id -> {});
        assertTrue(lastTimer - firstTimer > requestLeases.size(), "each handler set a timer");
        assertEquals(
                0,
                LongStream.range(firstTimer + 1, lastTimer)
                        .filter(vertx::cancelTimer)
                        .count(),
                "timers left");
    }

    private Future<?> serve(Lease lease, HttpServerRequest request) {
        requestLeases.add(lease);
        VertxLeases.setPeriodic(lease, vertx, Duration.ofHours(1), timer -> {})
                .onEnd(ending -> endedTimers.incrementAndGet());
        if (request.path().equals("/answer")) {
            return request.response().end("ok");
        }
        if (request.path().equals("/abandon")) {
            toAbandon.remove(request.query()).cancel();
        }
        return VertxLeases.sleep(lease, Duration.ofHours(1));
    }

    private Future<String> send(HttpClient client, int port, int number) {
        String kind = List.of("answer", "abandon", "expire").get(number % 3);
        RequestOptions options =
                new RequestOptions().setHost("127.0.0.1").setPort(port).setURI("/" + kind + "?" + number);
        CancellableLease lease =
                kind.equals("expire") ? clientRoot.withCancel() : clientRoot.withTimeout(Duration.ofHours(1));
        if (kind.equals("expire")) {
            options.putHeader("grpc-timeout", "5m");
        } else if (kind.equals("abandon")) {
            toAbandon.put(String.valueOf(number), lease);
        }
        return HttpClientLeases.request(
                        lease,
                        POLICY,
                        client,
                        options,
                        request -> request.send().compose(HttpFixture::read))
                .map(answer -> kind + " " + answer.status())
                .otherwise(error -> kind + " "
                        + (error instanceof LeaseEndedException ended
                                ? ended.ending().reason()
                                : error));
    }

    private void track(HttpConnection connection) {
        connections.add(connection);
        connection.closeHandler(closed -> connections.remove(connection));
    }

    private long count(Reason reason) {
        return requestLeases.stream()
                .filter(lease -> lease.ending().orElseThrow().reason() == reason)
                .count();
    }
}
