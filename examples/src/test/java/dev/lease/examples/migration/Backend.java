package dev.lease.examples.migration;

import dev.lease.Lease;
import java.util.concurrent.CompletableFuture;

/** The remote side of the quote service. Cancelling a future aborts its request. */
// snippet: migration-backend
interface Backend {
    CompletableFuture<Integer> get(Lease lease, String path);
}
// end snippet
