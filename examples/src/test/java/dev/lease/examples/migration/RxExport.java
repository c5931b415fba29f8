package dev.lease.examples.migration;

import static dev.lease.examples.migration.Store.AT_ONCE;
import static dev.lease.examples.migration.Store.BATCH;
import static dev.lease.examples.migration.Store.EXPORT;

import dev.lease.Lease;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;

/** Stage one of the export: all Rx. */
record RxExport(Store store) {
    // snippet: export-rx
    Single<Integer> export(Lease caller) {
        return RxLeases.deferSingle(caller, EXPORT, lease -> write(lease, enrich(lease, ids(lease))));
    }

    Flowable<Integer> ids(Lease lease) {
        return Flowable.range(0, Integer.MAX_VALUE)
                .concatMapSingle(number -> RxLeases.deferFuture(lease, own -> store.page(own, number)), 1)
                .takeWhile(page -> !page.isEmpty())
                .concatMapIterable(page -> page, 1);
    }

    Flowable<String> enrich(Lease lease, Flowable<Integer> ids) {
        return ids.concatMapEager(id -> row(lease, id).toFlowable(), AT_ONCE, 1);
    }

    Single<String> row(Lease lease, int id) {
        return RxLeases.deferFuture(lease, own -> store.enrich(own, id));
    }

    Single<Integer> write(Lease lease, Flowable<String> rows) {
        return rows.buffer(BATCH)
                .concatMapSingle(batch -> RxLeases.deferFuture(lease, own -> store.write(own, batch)), 1)
                .reduce(0, Integer::sum);
    }
    // end snippet
}
