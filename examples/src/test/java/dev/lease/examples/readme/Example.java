package dev.lease.examples.readme;

// snippet: readme-example
import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import reactor.core.publisher.Mono;

public class Example {
    // An RxJava library: it blocks on a thread of its own, and would take a minute.
    static Single<String> price(Lease parent) {
        return RxLeases.blockingSingle(parent, lease -> {
            lease.sleep(Duration.ofMinutes(1)); // wakes when the lease ends
            return "42";
        });
    }

    // A Reactor library that calls it, and allows it 30 seconds.
    static Mono<String> quote(Lease parent) {
        return ReactorLeases.deferMono(
                parent, Duration.ofSeconds(30), lease -> Mono.from(price(lease).toFlowable()));
    }

    public static void main(String[] args) throws InterruptedException {
        try (CancellableLease checkout = Lease.background().withTimeout("checkout", Duration.ofMillis(500))) {
            System.out.println(ReactorLeases.await(checkout, quote(checkout)));
        } catch (DeadlineExceededException e) {
            System.out.println(e.ending());
        }
    }
}
// end snippet
