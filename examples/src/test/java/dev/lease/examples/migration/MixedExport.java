package dev.lease.examples.migration;

import static dev.lease.examples.migration.Store.EXPORT;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import java.util.List;

/** Stage two of the export: both ends block, and Rx enriches between them. */
final class MixedExport extends ExportSteps {
    private final RxExport rx;

    MixedExport(Store store) {
        super(store);
        this.rx = new RxExport(store);
    }

    // snippet: export-mixed
    int export(Lease caller) throws InterruptedException {
        try (CancellableLease lease = caller.withTimeout(EXPORT);
                var rows = RxLeases.iterate(lease, rx.enrich(lease, ids(lease)))) { // Blocking code reads Rx.
            return write(lease, rows);
        }
    }

    Flowable<Integer> ids(Lease lease) {
        return RxLeases.blockingFlowable(lease, (own, sink) -> { // Rx reads blocking code.
            List<Integer> ids = page(own, 0);
            for (int next = 1; !ids.isEmpty(); next++) {
                ids.forEach(sink::emit);
                ids = page(own, next);
            }
        });
    }
    // end snippet
}
