package dev.lease.examples.loom;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.fixtures.ChildJvm;
import dev.lease.loom.LoomLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Flow;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.reactivestreams.FlowAdapters;

/** The items come to about 800 MB, so the child JVM fails if any step keeps them or runs ahead of the reader. */
class TenMillionItemsTest {
    private static final int ITEMS = 10_000_000;

    @Test
    void passFromAVirtualThreadThroughRxToABlockingReaderInA64MegabyteHeap(@TempDir Path folder) throws Exception {
        String output = ChildJvm.run(
                folder,
                List.of(
                        "-Xmx64m",
                        "-XX:+UseSerialGC",
                        "-XX:+ExitOnOutOfMemoryError",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Child.class.getName()));
        assertTrue(output.contains("read " + ITEMS + " in order"), output);
    }

    static final class Child {
        private Child() {}

        public static void main(String[] args) {
            try (CancellableLease lease = Lease.background().withTimeout(Duration.ofHours(1))) {
                Flow.Publisher<Long> numbers = LoomLeases.publisher(lease, (own, sink) -> {
                    for (long i = 0; i < ITEMS; i++) {
                        sink.emit(i);
                    }
                });
                Flowable<long[]> rows = Flowable.fromPublisher(FlowAdapters.toPublisher(numbers))
                        .map(i -> new long[] {i, 0, 0, 0, 0, 0, 0, 0});
                long read = 0;
                try (var items = RxLeases.iterate(lease, rows)) {
                    for (long[] row : items) {
                        if (row[0] != read++) {
                            throw new AssertionError("item " + row[0] + " is out of order");
                        }
                    }
                }
                System.out.println("read " + read + " in order");
            }
        }
    }
}
