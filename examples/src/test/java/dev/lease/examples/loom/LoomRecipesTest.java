package dev.lease.examples.loom;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.loom.LoomLeases;
import dev.lease.loom.Nurseries;
import dev.lease.loom.Nursery;
import dev.lease.loom.NurseryPolicy;
import dev.lease.loom.NurseryTask;
import dev.lease.loom.Outcome;
import dev.lease.loom.RunningTask;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The recipes of the page on virtual threads. */
@ExtendWith(LeaseExtension.class)
class LoomRecipesTest {
    private final CountDownLatch started = new CountDownLatch(1);
    private final List<String> log = new CopyOnWriteArrayList<>();

    @Test
    void callOneTask(Lease lease) throws Exception {
        // snippet: loom-call
        String name = LoomLeases.call(lease, Duration.ofSeconds(2), own -> loadName(own, 7));
        // end snippet
        assertEquals("user 7", name);
    }

    @Test
    void cancelAndWaitForTheWorkToStop(Lease lease) throws Exception {
        // snippet: loom-start
        RunningTask<Integer> export = LoomLeases.start(lease, this::exportRows);
        CompletableFuture<Integer> rows = export.toCompletableFuture();
        started.await();
        export.cancel(); // rows has failed by now
        export.awaitStopped(); // and now the task's finally blocks have run
        // end snippet
        assertInstanceOf(LeaseCancelledException.class, rows.exceptionNow());
        assertEquals(List.of("export cleaned up"), log);
    }

    @Test
    void interruptCodeThatKnowsNoLease(Lease lease) throws Exception {
        BlockingQueue<String> jobs = new LinkedBlockingQueue<>();
        // snippet: loom-interrupt
        RunningTask<String> next = LoomLeases.startInterruptibly(lease, own -> jobs.take(), jobs::add);
        // end snippet
        next.cancel();
        assertTrue(next.awaitStopped(Duration.ofSeconds(30)));
    }

    @Test
    void theOneLiners(Lease lease) throws Exception {
        List<Integer> ids = List.of(1, 2, 3);
        LeaseTask<String> primary = own -> loadName(own, -1);
        LeaseTask<String> replica = own -> loadName(own, 1);
        // snippet: loom-one-liners
        List<String> both = Nurseries.all(lease, List.of(own -> loadName(own, 1), own -> loadName(own, 2)));
        List<String> names = Nurseries.map(lease, 8, ids, this::loadName);
        String name = Nurseries.firstSuccess(lease, List.of(primary, replica));
        // end snippet
        assertEquals(List.of("user 1", "user 2"), both);
        assertEquals(List.of("user 1", "user 2", "user 3"), names);
        assertEquals("user 1", name);
    }

    @Test
    void releaseTheValuesOfAFanOutThatFails(Lease lease) {
        List<Integer> ids = List.of(1, -1);
        Consumer<String> release = log::add;
        assertThrows(CompletionException.class, () -> {
            // snippet: loom-discard
            List<String> names = Nurseries.map(lease, 1, ids, this::loadName, release);
            // end snippet
            log.addAll(names);
        });
        assertEquals(List.of("user 1"), log);
    }

    @Test
    void aSourceOfAnyLength(Lease lease) throws Exception {
        Iterable<Integer> ids = () -> IntStream.range(0, 100).iterator();
        // snippet: loom-for-each
        Nurseries.forEach(lease, 8, ids, (own, id) -> log.add(loadName(own, id)));
        // end snippet
        assertEquals(100, log.size());
    }

    @Test
    void tasksOfDifferentTypes(Lease lease) throws Exception {
        // snippet: loom-nursery
        try (Nursery<Object> nursery = Nursery.open(lease, Duration.ofSeconds(2))) {
            NurseryTask<String> name = nursery.spawn(own -> loadName(own, 7));
            NurseryTask<Integer> orders = nursery.spawn(own -> countOrders(own, 7));
            nursery.results();
            log.add(name.get() + " has " + orders.get() + " orders");
        }
        // end snippet
        assertEquals(List.of("user 7 has 14 orders"), log);
    }

    @Test
    void everyOutcomeOfABatch(Lease lease) throws Exception {
        List<Integer> ids = List.of(1, -1);
        // snippet: loom-outcomes
        NurseryPolicy policy = NurseryPolicy.collectAll().withConcurrency(8).withQueueLimit(1000);
        try (Nursery<String> nursery = Nursery.open(lease, policy)) {
            ids.forEach(id -> nursery.spawn(own -> loadName(own, id)));
            for (Outcome<String> outcome : nursery.join()) {
                switch (outcome) {
                    case Outcome.Value<String> done -> log.add(done.value());
                    case Outcome.Failure<String> failed ->
                        log.add(failed.error().getMessage());
                    case Outcome.Cancelled<String> cut -> log.add(ids.get(cut.index()) + ": " + cut.ending());
                }
            }
        }
        // end snippet
        assertEquals(List.of("user 1", "no user -1"), log);
    }

    private String loadName(Lease lease, int id) throws IOException {
        lease.ensureActive();
        if (id < 0) {
            throw new IOException("no user " + id);
        }
        return "user " + id;
    }

    private int countOrders(Lease lease, int id) {
        lease.ensureActive();
        return id * 2;
    }

    private int exportRows(Lease lease) throws InterruptedException {
        try {
            started.countDown();
            throw lease.await().toException();
        } finally {
            log.add("export cleaned up");
        }
    }
}
