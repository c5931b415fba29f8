package dev.lease.examples.composing;

// snippet: composing-shop
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.reactor.ReactorLeases;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.MalformedTimeoutException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import reactor.core.publisher.Mono;

public class Shop {
    static final DeadlinePolicy POLICY =
            DeadlinePolicy.standard().withDefault(Duration.ofSeconds(10)).withCap(Duration.ofSeconds(30));

    // The middle: it calls both libraries at once, and passes each its own lease.
    static Mono<String> offer(Lease request, String item) {
        return ReactorLeases.deferMono(
                request,
                lease -> Mono.zip(
                        ReactorLeases.deferFuture(lease, own -> Stock.count(own, item)),
                        Mono.from(Prices.of(lease, item).toFlowable()),
                        (count, price) -> count + " in stock at " + price));
    }

    // The edge: it makes the request's lease, turns an ending into an answer, and closes the lease.
    static void handle(Lease service, HttpExchange exchange) {
        var headers = exchange.getRequestHeaders();
        try {
            CancellableLease request = POLICY.derive(service, headers.keySet(), headers::get);
            offer(request, exchange.getRequestURI().getPath().substring(1))
                    .doFinally(signal -> request.close())
                    .subscribe(text -> respond(exchange, 200, text), error -> fail(exchange, error));
        } catch (MalformedTimeoutException malformed) {
            respond(exchange, 400, malformed.getMessage());
        }
    }

    static void fail(HttpExchange exchange, Throwable error) {
        Ending.find(error)
                .map(Ending::reason)
                .ifPresentOrElse(
                        reason -> respond(exchange, reason == Reason.TIMED_OUT ? 504 : 503, reason.name()),
                        () -> respond(exchange, 500, "failed"));
    }

    static void respond(HttpExchange exchange, int status, String text) {
        byte[] body = text.getBytes(StandardCharsets.UTF_8);
        try (exchange) {
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
        } catch (IOException clientLeft) {
            // Nobody is there to tell.
        }
    }

    public static void main(String[] args) throws Exception {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        try (CancellableLease service = Lease.background().withCancel("shop")) {
            server.createContext("/", exchange -> handle(service, exchange));
            server.start();
            ask(server, "tea", "10S");
            ask(server, "caviar", "1S");
        } finally {
            server.stop(0);
        }
    }

    static void ask(HttpServer server, String item, String timeout) throws Exception {
        URI uri = URI.create("http://localhost:" + server.getAddress().getPort() + "/" + item);
        HttpRequest request =
                HttpRequest.newBuilder(uri).header("Grpc-Timeout", timeout).build();
        var response = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
        System.out.println(item + ": " + response.statusCode() + " " + response.body());
    }
}
// end snippet
