package dev.lease.examples.migration;

// snippet: migration-totals
import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.loom.Nurseries;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

public class Totals {
    // Stays in Rx, and stands for a remote call. Caviar takes a minute.
    static Single<Integer> price(Lease lease, String item) {
        long millis = item.equals("caviar") ? 60_000 : 10;
        return RxLeases.bind(lease, Single.just(item.length()).delay(millis, TimeUnit.MILLISECONDS));
    }

    // Before: Rx.
    static Single<Integer> rxTotal(Lease lease, List<String> items) {
        return Flowable.fromIterable(items)
                .flatMapSingle(item -> price(lease, item), false, 2)
                .reduce(0, Integer::sum);
    }

    // After: two virtual threads at a time.
    static int total(Lease lease, List<String> items) throws InterruptedException {
        List<Integer> prices = Nurseries.map(lease, 2, items, (own, item) -> RxLeases.await(own, price(own, item)));
        return prices.stream().reduce(0, Integer::sum);
    }

    static void show(String name, Duration budget, LeaseTask<Integer> work) throws Exception {
        try (CancellableLease order = Lease.background().withTimeout("order", budget)) {
            System.out.println(name + ": " + work.call(order));
        } catch (DeadlineExceededException e) {
            System.out.println(name + ": " + e.ending());
        }
    }

    public static void main(String[] args) throws Exception {
        List<String> quick = List.of("tea", "milk", "bread");
        show("before", Duration.ofSeconds(30), lease -> RxLeases.await(lease, rxTotal(lease, quick)));
        show("after", Duration.ofSeconds(30), lease -> total(lease, quick));

        List<String> slow = List.of("tea", "caviar");
        show("before", Duration.ofMillis(200), lease -> RxLeases.await(lease, rxTotal(lease, slow)));
        show("after", Duration.ofMillis(200), lease -> total(lease, slow));
    }
}
// end snippet
