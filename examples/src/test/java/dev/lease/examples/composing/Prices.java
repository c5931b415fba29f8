package dev.lease.examples.composing;

// snippet: composing-prices
import dev.lease.Lease;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Single;

public class Prices {
    public static Single<String> of(Lease caller, String item) {
        return RxLeases.bind(caller, query(item).retry(2));
    }

    // Code that knows nothing of leases. It never finds a price for caviar.
    private static Single<String> query(String item) {
        return item.equals("caviar")
                ? Single.<String>never().doOnDispose(() -> System.out.println("the price query was stopped"))
                : Single.just("4 EUR");
    }
}
// end snippet
