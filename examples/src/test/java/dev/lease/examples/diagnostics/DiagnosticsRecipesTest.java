package dev.lease.examples.diagnostics;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseDiagnostics;
import dev.lease.diagnostics.LeaseInfo;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class DiagnosticsRecipesTest {
    // snippet: diagnostics-micrometer
    static Registration measureLeases(MeterRegistry registry) {
        return LeaseDiagnostics.addObserver((lease, ending) -> lease.name()
                .ifPresent(name -> Timer.builder("lease.duration")
                        .tag("name", name)
                        .tag("reason", ending.reason().name())
                        .tag("origin", lease.origin().flatMap(LeaseInfo::name).orElse("unnamed"))
                        .register(registry)
                        .record(lease.age().orElseThrow())));
    }
    // end snippet

    @Test
    void micrometerSeesHowLongEachNamedLeaseLivedAndWhoEndedIt(Lease root, ManualClock clock) {
        MeterRegistry registry = new SimpleMeterRegistry();
        try (Registration measuring = measureLeases(registry);
                CancellableLease checkout = root.withTimeout("checkout", Duration.ofSeconds(3));
                CancellableLease query = checkout.withCancel("query")) {
            clock.advance(Duration.ofSeconds(10));
        }
        Timer timer = registry.get("lease.duration")
                .tags("name", "query", "reason", "TIMED_OUT", "origin", "checkout")
                .timer();
        assertEquals(1, timer.count());
        assertEquals(3, timer.totalTime(TimeUnit.SECONDS));
    }

    @Test
    void theTreeLooksAsTheManualShows(Lease root, ManualClock clock) throws IOException {
        try (CancellableLease lease = root.withTimeout("checkout", Duration.ofSeconds(30));
                CancellableLease query = lease.withTimeout("query", Duration.ofSeconds(5))) {
            query.onEnd(ending -> {});
            clock.advance(Duration.ofSeconds(2));
            // snippet: diagnostics-tree
            String text = LeaseTree.of(lease).toString();
            String diagram = LeaseTree.of(lease).toMermaid();
            // end snippet
            assertTrue(Files.readString(Path.of("../docs/troubleshooting.md")).contains(text), text);
            assertTrue(diagram.startsWith("flowchart"));
        }
    }
}
