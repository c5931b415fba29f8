package example.shaded;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.diagnostics.LeaseDiagnostics;
import dev.lease.diagnostics.LeaseTree;
import java.time.Duration;

public class Main {
    public static void main(String[] args) throws InterruptedException {
        LeaseDiagnostics.setTracking(true);
        try (CancellableLease request = Lease.background().withCancel("request");
                CancellableLease query = request.withTimeout("query", Duration.ofMillis(50))) {
            query.await();
            String tree = LeaseTree.of(request).toString();
            System.out.print(tree);
            if (!tree.contains("  \"query\" TIMED_OUT")) {
                throw new AssertionError(tree);
            }
        }
    }
}
