package dev.lease.examples.composing;

// snippet: composing-stock
import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

public class Stock {
    public static CompletableFuture<Integer> count(Lease caller, String item) {
        return LeaseFutures.defer(
                caller,
                Duration.ofSeconds(30), // this library's own limit; the caller's may be shorter
                lease -> LeaseFutures.sleep(lease, Duration.ofMillis(10)) // stands for a remote call
                        .thenApply(slept -> item.length()));
    }
}
// end snippet
