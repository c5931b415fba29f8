package dev.lease.examples.migration;

import static dev.lease.examples.migration.Store.BATCH;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import java.util.ArrayList;
import java.util.List;

/** The steps of the export that block from stage two on. */
abstract class ExportSteps {
    final Store store;

    ExportSteps(Store store) {
        this.store = store;
    }

    // snippet: export-steps
    List<Integer> page(Lease lease, int number) throws InterruptedException {
        return LeaseFutures.awaitOwned(lease, store.page(lease.ensureActive(), number));
    }

    int write(Lease lease, Iterable<String> rows) throws InterruptedException {
        int written = 0;
        List<String> batch = new ArrayList<>();
        for (String row : rows) {
            batch.add(row);
            if (batch.size() == BATCH) {
                written += flush(lease, batch);
                batch = new ArrayList<>();
            }
        }
        return batch.isEmpty() ? written : written + flush(lease, batch);
    }

    int flush(Lease lease, List<String> batch) throws InterruptedException {
        return LeaseFutures.awaitOwned(lease, store.write(lease.ensureActive(), batch));
    }
    // end snippet
}
