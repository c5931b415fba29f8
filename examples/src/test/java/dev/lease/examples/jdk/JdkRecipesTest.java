package dev.lease.examples.jdk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.net.httpserver.HttpServer;
import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.jdk.LeaseExecutors;
import dev.lease.jdk.LeaseFlows;
import dev.lease.jdk.LeaseFutures;
import dev.lease.jdk.LeaseHttpClient;
import dev.lease.jdk.LeaseLoops;
import dev.lease.jdk.RetryPolicy;
import dev.lease.jdk.ShutdownLease;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.TimeoutHeader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.SubmissionPublisher;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class JdkRecipesTest {
    private static final Key<String> USER = Key.named("user");

    private final ExecutorService pool = Executors.newCachedThreadPool();
    private final CompletableFuture<String> priceCall = new CompletableFuture<>();
    private final List<String> steps = new ArrayList<>();

    @AfterEach
    void stopThePool() {
        pool.shutdownNow();
    }

    @Test
    void onlyAnOwnedFutureIsCancelled(CancellableLease lease) {
        CompletableFuture<String> cachedRates = new CompletableFuture<>();
        CompletableFuture<String> myQuery = new CompletableFuture<>();
        // snippet: jdk-bind
        CompletableFuture<String> rates = LeaseFutures.bind(lease, cachedRates); // only stops waiting
        CompletableFuture<String> rows = LeaseFutures.bindOwned(lease, myQuery); // also cancels the query
        // end snippet
        lease.cancel();

        assertEndsAs(Reason.CANCELLED, rates);
        assertEndsAs(Reason.CANCELLED, rows);
        assertFalse(cachedRates.isDone());
        assertTrue(myQuery.isCancelled());
    }

    @Test
    void cancellingReachesALaterStep(Lease request) {
        // snippet: jdk-defer
        CompletableFuture<String> price = LeaseFutures.defer(
                request,
                Duration.ofSeconds(2),
                lease -> findProduct(lease).thenCompose(product -> findPrice(lease, product)));
        // end snippet
        price.cancel(true);

        assertTrue(priceCall.isCancelled());
        assertTrue(request.isActive());
    }

    @Test
    void blockingWorkRunsOnThePool(Lease request) throws Exception {
        // snippet: jdk-blocking
        CompletableFuture<String> report =
                LeaseFutures.blocking(request, Duration.ofSeconds(5), lease -> render(lease), pool);
        String text = LeaseFutures.awaitOwned(request, report);
        // end snippet
        assertEquals("rendered with PT5S left", text);
    }

    @Test
    void aCutOffStreamFails(CancellableLease lease) {
        try (SubmissionPublisher<String> prices = new SubmissionPublisher<>(Runnable::run, 4)) {
            // snippet: jdk-flow
            Flow.Publisher<String> bound = LeaseFlows.bind(lease, prices);
            // end snippet
            CompletableFuture<Void> terminal = new CompletableFuture<>();
            bound.subscribe(new Flow.Subscriber<>() {
                @Override
                public void onSubscribe(Flow.Subscription subscription) {}

                @Override
                public void onNext(String price) {}

                @Override
                public void onError(Throwable error) {
                    terminal.completeExceptionally(error);
                }

                @Override
                public void onComplete() {
                    terminal.complete(null);
                }
            });
            lease.cancel();

            assertEndsAs(Reason.CANCELLED, terminal);
            assertEquals(0, prices.getNumberOfSubscribers());
        }
    }

    @Test
    void theLeaseCoversAStreamingCall(Lease parent) throws Exception {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody()
                        .write(exchange.getRequestHeaders()
                                .getFirst("grpc-timeout")
                                .getBytes(UTF_8));
            }
        });
        server.start();
        try {
            URI uri = new URI(
                    "http",
                    null,
                    server.getAddress().getHostString(),
                    server.getAddress().getPort(),
                    "/",
                    null,
                    null);
            HttpRequest request = HttpRequest.newBuilder(uri).build();
            List<String> received = new ArrayList<>();
            // snippet: jdk-http
            LeaseHttpClient http = LeaseHttpClient.of(HttpClient.newHttpClient());
            try (CancellableLease lease = parent.withTimeout(Duration.ofSeconds(3));
                    Stream<String> lines =
                            http.send(lease, request, BodyHandlers.ofLines()).body()) {
                lines.forEach(received::add);
            }
            // end snippet
            assertEquals(Optional.of(Duration.ofSeconds(3)), TimeoutHeader.GRPC.parse(received.get(0)));
        } finally {
            server.stop(0);
        }
    }

    @Test
    void aTaskWhoseLeaseHasEndedIsSkipped(CancellableLease lease) throws Exception {
        lease.cancel();
        // snippet: jdk-skipping
        ExecutorService service = LeaseExecutors.propagating(pool);
        Future<String> page = lease.call(() -> service.submit(() -> "rendered"));
        // end snippet
        assertEquals(lease.ending(), Ending.find(assertThrows(Exception.class, () -> page.get(30, SECONDS))));
    }

    @Test
    void thePoolSeesTheSubmittersValues(Lease root) throws Exception {
        Lease lease = root.withValue(USER, "ada");
        // snippet: jdk-executor
        ExecutorService service = LeaseExecutors.carrying(pool);
        Future<String> user = lease.call(
                () -> service.submit(() -> Lease.current().value(USER).orElseThrow()));
        // end snippet
        assertEquals("ada", user.get(30, SECONDS));
    }

    @Test
    void theDeadlineBreaksAWaitOnAQueue() {
        Lease parent = Lease.background();
        BlockingQueue<String> jobs = new LinkedBlockingQueue<>();
        assertThrows(DeadlineExceededException.class, () -> {
            // snippet: jdk-interruptible
            String job =
                    LeaseBlocking.callInterruptibly(parent, Duration.ofMillis(50), lease -> jobs.take(), jobs::add);
            // end snippet
            assertNull(job);
        });
        assertFalse(Thread.interrupted());
    }

    @Test
    void theDeadlineBreaksASocketRead() throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (ServerSocket silent = new ServerSocket(0, 1, loopback);
                Socket socket = new Socket(loopback, silent.getLocalPort());
                CancellableLease parent = Lease.background().withTimeout(Duration.ofMillis(50))) {
            assertThrows(DeadlineExceededException.class, () -> {
                // snippet: jdk-closing
                byte[] reply = LeaseBlocking.callClosing(
                        parent, socket, lease -> socket.getInputStream().readAllBytes());
                // end snippet
                assertNull(reply);
            });
            try (Socket peer = silent.accept()) {
                peer.setSoTimeout(30_000);
                assertEquals(-1, peer.getInputStream().read());
            }
        }
    }

    @Test
    void aPassingFailureIsRetried() throws Exception {
        Lease request = Lease.background();
        AtomicInteger attempts = new AtomicInteger();
        LeaseTask<String> fetchStock = lease -> {
            if (attempts.incrementAndGet() == 1) {
                throw new IOException("connection reset");
            }
            return "in stock";
        };
        // snippet: jdk-retry
        RetryPolicy policy = RetryPolicy.attempts(5)
                .withBackoff(Duration.ofMillis(20), Duration.ofSeconds(1))
                .withJitter(0.5);
        String stock = LeaseBlocking.retry(request, Duration.ofSeconds(10), policy, fetchStock);
        // end snippet
        assertEquals("in stock", stock);
    }

    @Test
    void aLoopReportsProgress(Lease lease) {
        List<String> lines = List.of("4", "5");
        AtomicLong progress = new AtomicLong();
        // snippet: jdk-loop
        List<Integer> amounts = LeaseLoops.map(lease, lines, Integer::parseInt, progress::set);
        // end snippet
        assertEquals(List.of(4, 5), amounts);
        assertEquals(2, progress.get());
    }

    @Test
    void theApplicationCleansUpInsideTheBlock() {
        // snippet: jdk-shutdown
        try (ShutdownLease process = ShutdownLease.open(Duration.ofSeconds(10));
                CancellableLease cleanUp = process.lease().withGrace(Duration.ofSeconds(8))) {
            serve(process.lease()); // returns when the lease ends
            flush(cleanUp);
        }
        // end snippet
        assertEquals(List.of("served: true", "flushed: true"), steps);
    }

    private static CompletableFuture<String> findProduct(Lease lease) {
        return LeaseFutures.bind(lease, CompletableFuture.completedFuture("tea"));
    }

    private CompletableFuture<String> findPrice(Lease lease, String product) {
        return LeaseFutures.bindOwned(lease, priceCall).thenApply(price -> product + ": " + price);
    }

    private void serve(Lease lease) {
        steps.add("served: " + lease.isActive());
    }

    private void flush(Lease lease) {
        steps.add("flushed: " + lease.isActive());
    }

    private static String render(Lease lease) {
        return "rendered with " + lease.remaining().orElseThrow() + " left";
    }

    private static void assertEndsAs(Reason reason, Future<?> future) {
        Exception failure = assertThrows(ExecutionException.class, () -> future.get(30, SECONDS));
        assertEquals(reason, Ending.find(failure).orElseThrow().reason());
    }
}
