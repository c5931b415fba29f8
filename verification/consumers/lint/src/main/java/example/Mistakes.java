package example;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;

/** One mistake for each check. */
abstract class Mistakes {
    abstract void fetch(Lease lease, String key);

    void notClosed(Lease request) {
        CancellableLease child = request.withTimeout(Duration.ofSeconds(1));
        fetch(child, "price");
    }

    void notPassed(Lease request) {
        fetch(Lease.background(), "price");
    }

    void loopUnchecked(Lease request, BlockingQueue<String> lines) throws InterruptedException {
        while (true) {
            System.out.println(lines.take());
        }
    }

    void timeoutTooLong(Lease request) {
        try (CancellableLease checkout = request.withTimeout(Duration.ofSeconds(30));
                CancellableLease payment = checkout.withTimeout(Duration.ofSeconds(60))) {
            fetch(payment, "card");
        }
    }

    void endIgnored(Lease request, List<String> keys) {
        for (String key : keys) {
            try {
                fetch(request, key);
            } catch (LeaseEndedException ended) {
                System.out.println("skipped " + key);
            }
        }
    }
}
