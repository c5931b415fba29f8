package example.image;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.jdk.LeaseFutures;
import java.time.Duration;
import java.util.List;

public class Main {
    public static void main(String[] args) {
        List<String> modules = ModuleLayer.boot().modules().stream()
                .map(Module::getName)
                .sorted()
                .toList();
        if (!modules.equals(List.of("dev.lease", "example.image", "java.base"))) {
            throw new AssertionError(modules);
        }
        try (CancellableLease lease = Lease.background().withTimeout("image", Duration.ofMillis(50))) {
            System.out.println(LeaseFutures.done(lease).join());
            System.out.print(LeaseTree.of(lease));
        }
    }
}
