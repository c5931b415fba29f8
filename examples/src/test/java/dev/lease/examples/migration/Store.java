package dev.lease.examples.migration;

import dev.lease.Lease;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The remote side of the export, and the limits that all its stages keep. Cancelling a future aborts its request. */
// snippet: export-store
interface Store {
    Duration EXPORT = Duration.ofMinutes(10);
    int AT_ONCE = 8;
    int BATCH = 50;

    /** The ids on one page, counted from zero. The page after the last is empty. */
    CompletableFuture<List<Integer>> page(Lease lease, int number);

    CompletableFuture<String> enrich(Lease lease, int id);

    /** Succeeds with the number of rows written. */
    CompletableFuture<Integer> write(Lease lease, List<String> rows);
}
// end snippet
