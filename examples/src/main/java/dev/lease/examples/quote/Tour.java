package dev.lease.examples.quote;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Drives the service through its three cases with a real HTTP client, and prints the timeline of each. */
final class Tour {
    /** Shorter than the abandoned work, so that work which merely ran to its end cannot pass for stopped. */
    private static final Duration PATIENCE = Duration.ofSeconds(3);

    private final URI service;
    private final PriceModel model;
    private final Timeline timeline;
    private final PrintStream out;

    Tour(URI service, PriceModel model, Timeline timeline, PrintStream out) {
        this.service = service;
        this.model = model;
        this.timeline = timeline;
        this.out = out;
    }

    /** Returns whether all work stopped in every case. */
    boolean run() throws IOException, InterruptedException {
        out.println("Each request goes Vert.x > Reactor > RxJava > Pekko > virtual thread.");
        try (HttpClient client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
            client.send(
                    get("/quote?work=0").build(), BodyHandlers.discarding()); // keeps class loading out of the times
            if (!eventually(this::isIdle)) {
                return report();
            }
            return success(client) && missedDeadline(client) && hangUp(client);
        }
    }

    private boolean success(HttpClient client) throws IOException, InterruptedException {
        begin("1. Success: 100 ms of work");
        received(client.send(get("/quote?work=100").build(), BodyHandlers.ofString()));
        return report();
    }

    private boolean missedDeadline(HttpClient client) throws IOException, InterruptedException {
        begin("2. A missed deadline: 8 s of work, with Grpc-Timeout: 200m");
        received(client.send(
                get("/quote?work=8000").header("Grpc-Timeout", "200m").build(), BodyHandlers.ofString()));
        return report();
    }

    private boolean hangUp(HttpClient client) throws InterruptedException {
        begin("3. The client hangs up: 8 s of work, abandoned after 200 ms");
        var response = client.sendAsync(get("/quote?work=8000").build(), BodyHandlers.discarding());
        Thread.sleep(200);
        eventually(() -> model.inFlight() > 0);
        timeline.add("client", "hangs up");
        response.cancel(true);
        return report();
    }

    private HttpRequest.Builder get(String path) {
        return HttpRequest.newBuilder(service.resolve(path));
    }

    private void begin(String title) {
        out.println();
        out.println(title);
        timeline.restart();
    }

    private void received(HttpResponse<String> response) {
        timeline.add(
                "client",
                "gets " + response.statusCode() + " " + response.body().strip());
    }

    private boolean report() throws InterruptedException {
        boolean stopped = eventually(this::isIdle);
        timeline.lines().forEach(out::println);
        out.println(
                stopped
                        ? "   Nothing is left running."
                        : "   LEFT RUNNING: " + model.inFlight() + " task(s) and " + timeline.openHops() + " hop(s).");
        return stopped;
    }

    private boolean isIdle() {
        return timeline.openHops() == 0 && model.inFlight() == 0;
    }

    private static boolean eventually(BooleanSupplier condition) throws InterruptedException {
        try (CancellableLease patience = Lease.background().withTimeout(PATIENCE)) {
            while (!condition.getAsBoolean()) {
                if (!patience.sleep(Duration.ofMillis(2))) {
                    return false;
                }
            }
            return true;
        }
    }
}
