package dev.lease.examples.migration;

import static dev.lease.examples.migration.Budgets.DISCOUNT;
import static dev.lease.examples.migration.Budgets.PRICES_AT_ONCE;
import static dev.lease.examples.migration.Budgets.QUOTE;
import static dev.lease.examples.migration.Budgets.THRICE;

import dev.lease.Lease;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;
import java.util.List;

/** Stage one: all Rx. */
record RxQuotes(Backend backend) {
    // snippet: migration-rx
    Single<Integer> quote(Lease caller, String customer, List<String> items) {
        return RxLeases.deferSingle(
                caller,
                QUOTE,
                lease -> Single.zip(subtotal(lease, items), discount(lease, customer), (sum, off) -> sum - off));
    }

    Single<Integer> subtotal(Lease lease, List<String> items) {
        return Flowable.fromIterable(items)
                .flatMapSingle(item -> price(lease, item), false, PRICES_AT_ONCE)
                .reduce(0, Integer::sum);
    }

    Single<Integer> price(Lease lease, String item) {
        return fetch(lease, "price/" + item).retryWhen(RxLeases.retry(lease, THRICE));
    }

    Single<Integer> discount(Lease lease, String customer) {
        return RxLeases.deferSingle(lease, DISCOUNT, brief -> fetch(brief, "discount/" + customer))
                .onErrorResumeNext(error -> lease.isActive() ? Single.just(0) : Single.error(error));
    }

    Single<Integer> fetch(Lease lease, String path) {
        return RxLeases.deferFuture(lease, request -> backend.get(request, path));
    }
    // end snippet
}
