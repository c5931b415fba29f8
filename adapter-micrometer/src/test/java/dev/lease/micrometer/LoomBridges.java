package dev.lease.micrometer;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.jdk.LeaseFlows;
import dev.lease.loom.LoomLeases;
import dev.lease.loom.Nurseries;
import dev.lease.loom.Nursery;
import dev.lease.micrometer.BridgesTest.Bridge;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.MDC;

/** Whatever names adapter-loom is here, out of sight of a JDK 17 that looks through the tests. */
final class LoomBridges {
    static final Map<String, Bridge> ALL = Map.of(
            "a nursery", LoomBridges::inNursery,
            "a nursery in a nursery", (lease, task) -> inNursery(lease, own -> inNursery(own, task)),
            "Nurseries.map", (lease, task) -> Nurseries.map(lease, 1, List.of(1), (own, item) -> task.call(own)),
            "call", LoomLeases::call,
            "callInterruptibly", LoomLeases::callInterruptibly,
            "publisher", LoomBridges::inPublisher);

    private LoomBridges() {}

    private static String inNursery(Lease lease, LeaseTask<String> task) throws InterruptedException {
        try (Nursery<String> nursery = Nursery.open(lease)) {
            nursery.spawn(task);
            return nursery.join().toString();
        }
    }

    private static void inPublisher(Lease lease, LeaseTask<String> task) {
        try (var items = LeaseFlows.iterate(
                lease, LoomLeases.<String>publisher(lease, (own, sink) -> sink.emit(task.call(own))))) {
            items.forEach(item -> {});
        }
    }

    static void recipe(Lease lease, Logger log) throws InterruptedException {
        // snippet: micrometer-capture
        MDC.put("order", "A-17");
        Lease traced = MicrometerLeases.capture(lease);

        try (Nursery<String> nursery = Nursery.open(traced)) {
            nursery.spawn(own -> {
                log.info("Checking stock"); // on another thread, with order=A-17 and the caller's span
                return "in stock";
            });
            nursery.join();
        }
        // end snippet
    }
}
