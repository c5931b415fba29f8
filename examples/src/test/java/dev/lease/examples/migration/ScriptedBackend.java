package dev.lease.examples.migration;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.Lease;
import dev.lease.Reason;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;

/** A backend whose requests stay open until the test answers them. */
final class ScriptedBackend implements Backend {
    record Request(Lease lease, CompletableFuture<Integer> reply) {
        /** Waits for the caller to abort this request, and returns why it did. */
        Reason abortedFor() {
            assertThrows(CancellationException.class, () -> reply.get(30, SECONDS));
            return lease.ending().orElseThrow().reason();
        }
    }

    private final Map<String, BlockingQueue<Request>> arrivals = new ConcurrentHashMap<>();

    @Override
    public CompletableFuture<Integer> get(Lease lease, String path) {
        Request request = new Request(lease, new CompletableFuture<>());
        arrivalsAt(path).add(request);
        return request.reply();
    }

    Request next(String path) throws InterruptedException {
        Request request = arrivalsAt(path).poll(30, SECONDS);
        assertNotNull(request, "no request for " + path);
        return request;
    }

    /** The paths of the requests that the test has not taken. */
    List<String> untaken() {
        return arrivals.keySet().stream()
                .filter(path -> !arrivalsAt(path).isEmpty())
                .toList();
    }

    private BlockingQueue<Request> arrivalsAt(String path) {
        return arrivals.computeIfAbsent(path, unused -> new LinkedBlockingQueue<>());
    }
}
