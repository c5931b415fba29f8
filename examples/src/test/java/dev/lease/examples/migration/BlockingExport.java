package dev.lease.examples.migration;

import static dev.lease.examples.migration.Store.AT_ONCE;
import static dev.lease.examples.migration.Store.EXPORT;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseProducer;
import dev.lease.jdk.LeaseFlows;
import dev.lease.jdk.LeaseFutures;
import dev.lease.loom.LoomLeases;
import dev.lease.loom.Nurseries;
import java.util.List;

/** Stage three of the export: all virtual threads. It keeps the methods that already block. */
final class BlockingExport extends ExportSteps {
    BlockingExport(Store store) {
        super(store);
    }

    // snippet: export-blocking
    int export(Lease caller) throws InterruptedException {
        try (CancellableLease lease = caller.withTimeout(EXPORT);
                var rows = LeaseFlows.iterate(lease, LoomLeases.publisher(lease, this::rows))) {
            return write(lease, rows);
        }
    }

    void rows(Lease lease, LeaseProducer.Sink<String> sink) throws InterruptedException {
        List<Integer> ids = page(lease, 0);
        for (int next = 1; !ids.isEmpty(); next++) {
            Nurseries.map(lease, AT_ONCE, ids, this::row).forEach(sink::emit);
            ids = page(lease, next);
        }
    }

    String row(Lease lease, int id) throws InterruptedException {
        return LeaseFutures.awaitOwned(lease, store.enrich(lease, id));
    }
    // end snippet
}
