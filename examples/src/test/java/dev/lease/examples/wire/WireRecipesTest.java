package dev.lease.examples.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.sun.net.httpserver.Filter;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Registration;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.MalformedTimeoutException;
import dev.lease.wire.TimeoutHeader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class WireRecipesTest {
    private final Lease service = Lease.background(new ManualClock());

    // snippet: wire-policy
    DeadlinePolicy policy = DeadlinePolicy.standard()
            .withHeaders(TimeoutHeader.GRPC, TimeoutHeader.CONNECT)
            .withDefault(Duration.ofSeconds(10))
            .withCap(Duration.ofSeconds(30))
            .withAllowance(Duration.ofMillis(20));
    // end snippet

    private final class DeadlineFilter extends Filter {
        @Override
        public void doFilter(HttpExchange exchange, Chain chain) throws IOException {
            // snippet: wire-filter
            Map<String, List<String>> headers = exchange.getRequestHeaders();
            try (CancellableLease lease = policy.derive(service, headers.keySet(), headers::get);
                    Registration current = lease.makeCurrent()) {
                if (lease.isActive()) {
                    chain.doFilter(exchange);
                } else {
                    respond(exchange, 504, "no time left");
                }
            } catch (MalformedTimeoutException malformed) {
                respond(exchange, 400, malformed.getMessage());
            }
            // end snippet
        }

        @Override
        public String description() {
            return "gives each request a lease";
        }
    }

    @Test
    void aFilterGivesEachRequestItsBudget() throws Exception {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext(
                        "/",
                        exchange -> respond(
                                exchange,
                                200,
                                Lease.current().remaining().orElseThrow().toString()))
                .getFilters()
                .add(new DeadlineFilter());
        server.start();
        try (HttpClient client = HttpClient.newHttpClient()) {
            URI uri = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
            assertEquals("200 PT0.2S", get(client, uri, "200m"));
            assertEquals("200 PT30S", get(client, uri, "1H"));
            assertEquals("504 no time left", get(client, uri, "0m"));
            assertEquals("400 malformed grpc-timeout header: a value is empty", get(client, uri, "1S,"));
        } finally {
            server.stop(0);
        }
    }

    @Test
    void aMessageCarriesItsBudgetInBinaryHeaders() {
        Lease lease = service.withTimeout(Duration.ofSeconds(2));
        Map<String, byte[]> headers = new HashMap<>();
        List<Optional<Duration>> budgets = new ArrayList<>();
        Consumer<Lease> handler = received -> budgets.add(received.remaining());

        // snippet: wire-message
        policy.write(lease, (name, value) -> headers.put(name, value.getBytes(US_ASCII)));

        try (CancellableLease received =
                policy.derive(service, headers.keySet(), name -> List.of(new String(headers.get(name), US_ASCII)))) {
            handler.accept(received);
        }
        // end snippet

        assertEquals(List.of(Optional.of(Duration.ofMillis(1980))), budgets);
    }

    @Test
    void aServiceBehindEnvoyReadsOneHeaderAndWritesAnother() {
        // snippet: wire-envoy
        DeadlinePolicy incoming = DeadlinePolicy.standard()
                .withHeaders(TimeoutHeader.ENVOY_EXPECTED, TimeoutHeader.GRPC)
                .withCap(Duration.ofSeconds(30));
        DeadlinePolicy outgoing =
                DeadlinePolicy.standard().withHeaders(TimeoutHeader.ENVOY_UPSTREAM, TimeoutHeader.GRPC);
        // end snippet

        Map<String, List<String>> received =
                Map.of("x-envoy-expected-rq-timeout-ms", List.of("15000"), "grpc-timeout", List.of("2S"));
        Map<String, String> sent = new HashMap<>();
        try (CancellableLease lease = incoming.derive(service, received.keySet(), received::get)) {
            outgoing.write(lease, sent::put);
        }

        assertEquals(Map.of("x-envoy-upstream-rq-timeout-ms", "2000", "grpc-timeout", "2000000u"), sent);
    }

    private static String get(HttpClient client, URI uri, String timeout) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(uri)
                .header("Grpc-Timeout", timeout)
                .timeout(Duration.ofSeconds(30))
                .build();
        HttpResponse<String> response = client.send(request, HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body();
    }

    private static void respond(HttpExchange exchange, int status, String text) throws IOException {
        try (exchange) {
            exchange.sendResponseHeaders(status, text.length());
            exchange.getResponseBody().write(text.getBytes(US_ASCII));
        }
    }
}
