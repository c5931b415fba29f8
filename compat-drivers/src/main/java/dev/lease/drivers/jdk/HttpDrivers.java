package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.TIMEOUT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.jdk.LeaseHttpClient;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** {@link LeaseHttpClient}, against a real server that stalls until the kit lets its work finish. */
final class HttpDrivers {
    private HttpDrivers() {}

    /** Stalls before the headers, and aborts by closing the connection. */
    static final class SendAsync extends HttpDriver {
        SendAsync() throws Exception {
            super("JDK HttpClient sendAsync over HTTP/1.1", HttpClient.Version.HTTP_1_1);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            HttpRequest request =
                    HttpRequest.newBuilder(ProbeServer.uri(probe.id())).build();
            return receiver -> {
                CompletableFuture<HttpResponse<String>> response =
                        http.sendAsync(lease, request, BodyHandlers.ofString());
                var unused = response.thenApply(HttpDrivers::valueIn).whenComplete(receiver::onOutcome);
                return () -> response.cancel(true);
            };
        }
    }

    /** Stalls after the headers, and aborts by resetting one stream of a shared connection. */
    static final class Send extends HttpDriver {
        Send() throws Exception {
            super("JDK HttpClient send over HTTP/2", HttpClient.Version.HTTP_2);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            HttpRequest request = HttpRequest.newBuilder(ProbeServer.uri(probe.id() + "?headers-first"))
                    .build();
            return Launch.awaiting(() -> valueIn(http.send(lease, request, BodyHandlers.ofString())));
        }
    }

    abstract static class HttpDriver extends Driver {
        final LeaseHttpClient http;

        HttpDriver(String name, HttpClient.Version version) throws Exception {
            super(name, Shape.RESULT);
            lacks("the work is on a server", SAME_PROCESS, DISCARD, LATE_ERRORS);
            lacks("the lease is the only timeout", TIMEOUT);
            HttpClient client = HttpClient.newBuilder()
                    .version(version)
                    .proxy(HttpClient.Builder.NO_PROXY)
                    .build();
            HttpRequest upgrade = HttpRequest.newBuilder(ProbeServer.uri(""))
                    .timeout(Duration.ofSeconds(30))
                    .build();
            assertEquals(
                    version, client.send(upgrade, BodyHandlers.discarding()).version());
            http = LeaseHttpClient.of(client);
        }
    }

    private static String valueIn(HttpResponse<String> response) {
        if (!response.body().startsWith("+")) {
            throw new IllegalStateException("the server's work failed: " + response.body());
        }
        return response.body().substring(1);
    }
}
