package dev.lease.examples.migration;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.Lease;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A store of the ids from zero up. It answers at once, except that it holds the requests that the test picks. */
final class ScriptedStore implements Store {
    static final int PAGE = 20;

    record Request(String kind, int number, Lease lease, CompletableFuture<?> reply, Runnable answer) {
        void awaitAbort() {
            assertThrows(CancellationException.class, () -> reply.get(30, SECONDS));
        }
    }

    final List<List<String>> batches = new CopyOnWriteArrayList<>();
    final BlockingQueue<Request> held = new LinkedBlockingQueue<>();

    /** The most rows that had ever been paged in and not yet written. */
    final AtomicInteger mostInHand = new AtomicInteger();

    private final int rows;
    private final Predicate<Request> holds;

    ScriptedStore(int rows, Predicate<Request> holds) {
        this.rows = rows;
        this.holds = holds;
    }

    @Override
    public CompletableFuture<List<Integer>> page(Lease lease, int number) {
        mostInHand.accumulateAndGet((number + 1) * PAGE - batches.size() * BATCH, Math::max);
        return request(
                "page",
                number,
                lease,
                () -> IntStream.range(number * PAGE, Math.min(rows, (number + 1) * PAGE))
                        .boxed()
                        .toList());
    }

    @Override
    public CompletableFuture<String> enrich(Lease lease, int id) {
        return request("enrich", id, lease, () -> "row " + id);
    }

    @Override
    public CompletableFuture<Integer> write(Lease lease, List<String> batch) {
        return request("write", batches.size(), lease, () -> {
            batches.add(List.copyOf(batch));
            return batch.size();
        });
    }

    private <T> CompletableFuture<T> request(String kind, int number, Lease lease, Supplier<T> value) {
        CompletableFuture<T> reply = new CompletableFuture<>();
        Request request = new Request(kind, number, lease, reply, () -> reply.complete(value.get()));
        if (holds.test(request)) {
            held.add(request);
        } else {
            request.answer().run();
        }
        return reply;
    }

    /** Waits for that many held requests, and returns them in the order of their numbers. */
    List<Request> take(int count) throws InterruptedException {
        List<Request> taken = new ArrayList<>();
        while (taken.size() < count) {
            taken.add(held.poll(30, SECONDS));
            assertNotNull(taken.getLast(), () -> "too few requests: " + taken);
        }
        taken.sort(Comparator.comparingInt(Request::number));
        return taken;
    }

    List<String> written() {
        return batches.stream().flatMap(List::stream).toList();
    }
}
