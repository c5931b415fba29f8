package dev.lease.examples.migration;

import static dev.lease.examples.migration.Budgets.DISCOUNT;
import static dev.lease.examples.migration.Budgets.PRICES_AT_ONCE;
import static dev.lease.examples.migration.Budgets.QUOTE;
import static dev.lease.examples.migration.Budgets.THRICE;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.jdk.LeaseFutures;
import dev.lease.loom.Nurseries;
import dev.lease.loom.Nursery;
import dev.lease.loom.NurseryTask;
import java.util.List;

/** Stage three: all virtual threads. */
record BlockingQuotes(Backend backend) {
    // snippet: migration-blocking
    int quote(Lease caller, String customer, List<String> items) throws InterruptedException {
        try (Nursery<Integer> nursery = Nursery.open(caller, QUOTE)) {
            NurseryTask<Integer> sum = nursery.spawn(lease -> subtotal(lease, items));
            NurseryTask<Integer> off = nursery.spawn(lease -> discount(lease, customer));
            nursery.results();
            return sum.get() - off.get();
        }
    }

    int subtotal(Lease lease, List<String> items) throws InterruptedException {
        return Nurseries.map(lease, PRICES_AT_ONCE, items, this::price).stream().reduce(0, Integer::sum);
    }

    int price(Lease lease, String item) throws Exception {
        return LeaseBlocking.retry(lease, THRICE, attempt -> fetch(attempt, "price/" + item));
    }

    int discount(Lease lease, String customer) throws InterruptedException {
        try (CancellableLease brief = lease.withTimeout(DISCOUNT)) {
            return fetch(brief, "discount/" + customer);
        } catch (RuntimeException unavailable) {
            lease.ensureActive();
            return 0;
        }
    }

    int fetch(Lease lease, String path) throws InterruptedException {
        return LeaseFutures.awaitOwned(lease, backend.get(lease.ensureActive(), path));
    }
    // end snippet
}
