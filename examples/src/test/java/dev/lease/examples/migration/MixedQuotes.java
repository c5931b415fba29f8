package dev.lease.examples.migration;

import static dev.lease.examples.migration.Budgets.PRICES_AT_ONCE;
import static dev.lease.examples.migration.Budgets.QUOTE;

import dev.lease.Lease;
import dev.lease.loom.Nurseries;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.List;

/** Stage two: one method blocks. Rx calls it, and it calls Rx. */
record MixedQuotes(RxQuotes rx) {
    // snippet: migration-mixed
    static final Scheduler VIRTUAL = Schedulers.from(Thread::startVirtualThread);

    Single<Integer> quote(Lease caller, String customer, List<String> items) {
        return RxLeases.deferSingle(caller, QUOTE, lease -> {
            // Rx calls blocking code.
            Single<Integer> subtotal = RxLeases.blockingSingle(lease, own -> subtotal(own, items), VIRTUAL);
            return Single.zip(subtotal, rx.discount(lease, customer), (sum, off) -> sum - off);
        });
    }

    int subtotal(Lease lease, List<String> items) throws InterruptedException {
        // Blocking code calls Rx.
        List<Integer> prices =
                Nurseries.map(lease, PRICES_AT_ONCE, items, (own, item) -> RxLeases.await(own, rx.price(own, item)));
        return prices.stream().reduce(0, Integer::sum);
    }
    // end snippet
}
