package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.until;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** A running application on loopback, with a client for it. What a request does is up to the test that sends it. */
final class App implements AutoCloseable {
    static final Duration BUDGET = Duration.ofSeconds(10);
    static final String[] TIMED = {"Grpc-Timeout", "10S"};
    static final String NO_DATABASE =
            "spring.autoconfigure.exclude=org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration";

    static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    private static final Map<String, Call> CALLS = new ConcurrentHashMap<>();

    final ConfigurableApplicationContext context;

    /** One request: the controller's body, and what came of it. */
    static final class Call {
        final String id = UUID.randomUUID().toString();
        final CompletableFuture<Lease> entered = new CompletableFuture<>();
        final CompletableFuture<Void> dispatched = new CompletableFuture<>();
        final List<Lease> seenByFilter = new CopyOnWriteArrayList<>();
        private final LeaseTask<?> controller;
        volatile Lease outer = Lease.background();
        volatile Runnable afterDispatch = () -> {};
        volatile Throwable failure;
        CompletableFuture<HttpResponse<String>> sent;

        Call(LeaseTask<?> controller) {
            this.controller = controller;
            CALLS.put(id, this);
        }

        static Call withId(String id) {
            return id == null ? null : CALLS.get(id);
        }

        Object run(Lease lease) throws Exception {
            entered.complete(lease);
            return controller.call(lease);
        }

        Lease lease() {
            return join(entered);
        }

        HttpResponse<String> response() {
            return join(sent);
        }

        int status() {
            return response().statusCode();
        }

        String body() {
            assertEquals(200, status(), response().body());
            return response().body();
        }

        Reason reason() {
            Lease lease = lease();
            until("the lease's end", () -> !lease.isActive());
            return lease.ending().orElseThrow().reason();
        }
    }

    App(WebApplicationType type, Class<?> source, String... properties) {
        context = new SpringApplicationBuilder(source)
                .web(type)
                .run(Stream.of(properties).map(property -> "--" + property).toArray(String[]::new));
    }

    static LeaseEndedException exception(Reason reason) {
        try (CancellableLease lease = Lease.background().withCancel()) {
            lease.cancel(reason, null);
            return lease.ending().orElseThrow().toException();
        }
    }

    <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    /** Gives a shutdown's 503s more than their usual second, which a cold JVM on a busy machine can overrun. */
    App patientAtShutdown() {
        bean(ApplicationLease.class).answerWait = Duration.ofSeconds(25);
        return this;
    }

    void advance(Duration time) {
        bean(ManualClock.class).advance(time);
    }

    int port() {
        return context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    }

    URI uri(String path) {
        return URI.create("http://127.0.0.1:" + port() + path);
    }

    CompletableFuture<HttpResponse<String>> get(String path, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(uri(path));
        if (headers.length > 0) {
            request.headers(headers);
        }
        return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    Call call(LeaseTask<?> controller, String... headers) {
        return call("/run", controller, headers);
    }

    Call call(String path, LeaseTask<?> controller, String... headers) {
        Call call = new Call(controller);
        call.sent = get(path + "?id=" + call.id, headers);
        return call;
    }

    /** Sends a request on a socket that the test can close. */
    Socket connect(String path, Call call) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port());
        socket.getOutputStream()
                .write(("GET " + path + "?id=" + call.id + " HTTP/1.1\r\nHost: test\r\n\r\n").getBytes(UTF_8));
        return socket;
    }

    @Override
    public void close() {
        context.close();
    }
}
