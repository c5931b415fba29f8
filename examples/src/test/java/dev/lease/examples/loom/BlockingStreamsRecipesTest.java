package dev.lease.examples.loom;

import static dev.lease.fixtures.Waits.until;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.loom.Nurseries;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Flowable;
import java.io.BufferedReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.TransferQueue;
import java.util.function.Consumer;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** The recipes of the page on streams in blocking code. */
@ExtendWith(LeaseExtension.class)
class BlockingStreamsRecipesTest {
    private final List<String> log = new CopyOnWriteArrayList<>();
    private final Flowable<String> flowable = Flowable.just("a", "b", "c");

    @Test
    void readAStream(Lease lease) {
        // snippet: streams-iterate
        try (var rows = RxLeases.iterate(lease, flowable)) {
            for (String row : rows) {
                write(row);
            }
        }
        // end snippet
        assertEquals(List.of("a", "b", "c"), log);
    }

    @Test
    void releaseWhatIsNotRead(Lease lease) {
        // snippet: streams-discard
        try (var pages = RxLeases.iterate(lease, flowable, 2, this::release)) {
            write(pages.iterator().next());
        }
        // end snippet
        assertEquals(List.of("a", "released b"), log);
    }

    @Test
    void workOnEightAtOnce(Lease lease) throws Exception {
        // snippet: streams-for-each
        try (var rows = RxLeases.iterate(lease, flowable)) {
            Nurseries.forEach(lease, 8, rows, (own, row) -> write(row));
        }
        // end snippet
        assertEquals(Set.of("a", "b", "c"), Set.copyOf(log));
    }

    @Test
    void aFailureEndsTheWaitOfAWrappedStream(Lease lease) {
        Flowable<String> idle = flowable.take(1).concatWith(Flowable.never());
        assertThrows(
                IllegalStateException.class,
                () -> writeTrimmed(lease, idle, row -> {
                    throw new IllegalStateException("cannot write " + row);
                }));
    }

    private static void writeTrimmed(Lease lease, Flowable<String> flowable, Consumer<String> writer) throws Exception {
        // snippet: streams-wrapped
        Iterable<String> trimmed = () -> {
            var rows = RxLeases.iterate(Lease.current(), flowable); // cancelled when forEach is over
            return StreamSupport.stream(rows.spliterator(), false)
                    .map(String::strip)
                    .iterator();
        };
        Nurseries.forEach(lease, 8, trimmed, (own, row) -> writer.accept(row));
        // end snippet
    }

    @Test
    void produceAStream(Lease lease, @TempDir Path folder) throws Exception {
        Path file = Files.write(folder.resolve("rows"), List.of("a", "b"));
        // snippet: streams-produce
        Flowable<String> lines = RxLeases.blockingFlowable(lease, (own, sink) -> {
            try (BufferedReader reader = Files.newBufferedReader(file)) {
                for (String line = reader.readLine(); line != null; line = reader.readLine()) {
                    sink.emit(line);
                }
            }
        });
        // end snippet
        lines.test().awaitDone(30, SECONDS).assertResult("a", "b");
    }

    @Test
    void interruptAProducer(CancellableLease lease) throws Exception {
        TransferQueue<String> handOff = new LinkedTransferQueue<>();
        BlockingQueue<String> queue = handOff;
        // snippet: streams-interrupt
        Flowable<String> jobs = RxLeases.blockingFlowable(
                lease,
                (own, sink) -> LeaseBlocking.callInterruptibly(own, guarded -> {
                    while (true) {
                        sink.emit(queue.take());
                    }
                }));
        // end snippet
        try (var items = RxLeases.iterate(lease, jobs)) {
            var reader = items.iterator();
            assertTrue(handOff.tryTransfer("job", 30, SECONDS));
            assertEquals("job", reader.next());
            until("the producer waits", handOff::hasWaitingConsumer);
            lease.cancel();
            assertThrows(LeaseCancelledException.class, reader::hasNext);
            until("the producer has left", () -> !handOff.hasWaitingConsumer());
        }
    }

    private void write(String row) {
        log.add(row);
    }

    private void release(String row) {
        log.add("released " + row);
    }
}
