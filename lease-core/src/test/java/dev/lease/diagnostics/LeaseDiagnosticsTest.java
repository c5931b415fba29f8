package dev.lease.diagnostics;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Registration;
import dev.lease.fixtures.ChildJvm;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeaseExtension.class)
class LeaseDiagnosticsTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @AfterEach
    void switchOff() {
        LeaseDiagnostics.setDebug(false);
        LeaseDiagnostics.setFlightRecorderEvents(false);
        LeaseDiagnostics.setLeakDetection(LeakDetection.OFF);
    }

    private static int previousLine() {
        return new Throwable().getStackTrace()[1].getLineNumber() - 1;
    }

    private static void assertAt(int line, Throwable site) {
        assertEquals(LeaseDiagnosticsTest.class.getName(), site.getStackTrace()[0].getClassName());
        assertEquals(line, site.getStackTrace()[0].getLineNumber());
    }

    @Test
    void debugShowsWhereTheLeaseWasMadeAndWhereItWasEnded() {
        LeaseDiagnostics.setDebug(true);
        CancellableLease lease = Lease.background().withCancel();
        int madeAt = previousLine();
        lease.close();
        int endedAt = previousLine();
        Throwable[] sites = assertThrows(LeaseEndedException.class, lease.withCancel()::ensureActive)
                .getSuppressed();
        assertEquals("[The lease was made, The lease was ended]", Arrays.toString(sites));
        assertAt(madeAt, sites[0]);
        assertAt(endedAt, sites[1]);
    }

    @Test
    void aPlantedLeakIsReportedOnceAtItsLine(Lease root) throws Exception {
        LeaseDiagnostics.setLeakDetection(LeakDetection.FULL);
        root.withCancel("closed").close();
        root.withCancel("cancelled").cancel();
        assertTrue(root.withTimeout("forgotten", ofDays(1)).isActive());
        int line = previousLine();
        Waits.until("the leak is found", () -> {
            System.gc();
            return LeaseDiagnostics.reportLeaks() == 1;
        });
        Throwable leak = reported.take();
        assertTrue(leak.getMessage().startsWith("LEAK: lease \"forgotten\" was never closed"), leak.getMessage());
        assertAt(line, leak);
        System.gc();
        assertEquals(0, LeaseDiagnostics.reportLeaks());
    }

    @Test
    void samplingWatchesSomeLeasesButNotAll(Lease root) {
        LeaseDiagnostics.setLeakDetection(LeakDetection.SAMPLED);
        List<CancellableLease> open =
                Stream.generate(root::withCancel).limit(12_800).toList();
        int watched = LeaseTree.of(root).size() - 1;
        open.forEach(CancellableLease::close);
        assertTrue(watched > 20 && watched < 400, watched + " watched");
    }

    @Test
    void anObserverSeesEachLeaseStartAndEndOnce(Lease root, ManualClock clock) {
        List<String> log = new ArrayList<>();
        LeaseObserver observer = new LeaseObserver() {
            @Override
            public void started(LeaseInfo lease) {
                log.add("start " + lease.name().orElseThrow() + " " + lease.origin());
            }

            @Override
            public void ended(LeaseInfo lease, Ending ending) {
                log.add(String.join(
                        " ",
                        "end",
                        lease.name().orElseThrow(),
                        ending.reason().name(),
                        lease.age().orElseThrow() + "/" + lease.budget().orElseThrow(),
                        lease.origin().flatMap(LeaseInfo::name).orElseThrow()));
            }
        };
        Registration registration = LeaseDiagnostics.addObserver(observer);
        CancellableLease outer = root.withTimeout("outer", ofSeconds(3));
        clock.advance(ofSeconds(1));
        CancellableLease unwatched = outer.withCancel("unwatched");
        CancellableLease outlasting = root.withCancel("outlasting");
        assertEquals(0, clock.pendingTimers());
        outer.onEnd(ending -> log.add("listener"));
        clock.advance(ofSeconds(9));
        unwatched.close();
        outer.close();
        assertTrue(registration.remove());
        assertFalse(registration.remove());
        outlasting.close();
        root.withCancel("unseen").close();
        assertEquals(
                List.of(
                        "start outer Optional.empty",
                        "start unwatched Optional.empty",
                        "start outlasting Optional.empty",
                        "end outer TIMED_OUT PT3S/PT3S outer",
                        "listener",
                        "end unwatched TIMED_OUT PT2S/PT2S outer"),
                log);
    }

    @Test
    void aFailingObserverIsReportedAndTheNextStillRuns(Lease root) throws Exception {
        RuntimeException thrown = new IllegalStateException();
        AtomicInteger seen = new AtomicInteger();
        try (Registration failing = LeaseDiagnostics.addObserver((lease, ending) -> {
                    throw thrown;
                });
                Registration counting = LeaseDiagnostics.addObserver((lease, ending) -> seen.incrementAndGet())) {
            assertTrue(root.withCancel().cancel());
        }
        assertSame(thrown, reported.take());
        assertEquals(1, seen.get());
    }

    @Test
    void flightEventsAreReadBackFromARecording(Lease root, ManualClock clock, @TempDir Path scratch) throws Exception {
        Path file = scratch.resolve("leases.jfr");
        try (Recording recording = new Recording()) {
            recording.start();
            root.withCancel("while off").close();
            LeaseDiagnostics.setFlightRecorderEvents(true);
            Lease request = root.withTimeout("request", ofSeconds(3));
            clock.advance(ofSeconds(1));
            request.withCancel("query").onEnd(ending -> {
                Waits.until("it has been slow", Deadline.after(ofMillis(11))::isExpired);
            });
            clock.advance(ofSeconds(2));
            recording.dump(file);
        }
        Map<String, List<RecordedEvent>> events = RecordingFile.readAllEvents(file).stream()
                .collect(Collectors.groupingBy(event -> event.getEventType().getName()));
        assertEquals(
                Set.of("request TIMED_OUT PT3S PT3S request false", "query TIMED_OUT PT2S PT2S request true"),
                events.get("dev.lease.Ending").stream()
                        .map(event -> event.getString("name") + " " + event.getString("reason") + " "
                                + event.getDuration("budget") + " " + event.getDuration("used") + " "
                                + event.getString("origin") + " " + event.getBoolean("inherited"))
                        .collect(Collectors.toSet()));
        RecordedEvent slow = events.get("dev.lease.SlowListener").get(0);
        assertTrue(slow.getString("listener").startsWith(getClass().getName()));
        assertTrue(slow.getDuration("time").toMillis() >= 10);
    }

    @Test
    @Tag("slow")
    void thePropertySwitchesThemOnAndTheCoreNeedsOnlyJavaBase(@TempDir Path scratch) throws Exception {
        String output = ChildJvm.run(
                scratch,
                Program.class,
                "--limit-modules=java.base",
                "-Ddev.lease.diagnostics= Debug, tracking,leaks = sampled,jfr,bogus");
        for (String expected : List.of("sites=2 tracked=2", "--add-modules jdk.jfr", "unknown option \"bogus\"")) {
            assertTrue(output.contains(expected), output);
        }
        assertEquals(
                "sites=0 tracked=1",
                ChildJvm.run(scratch, Program.class, "--limit-modules=java.base")
                        .strip());
    }

    static final class Program {
        private Program() {}

        public static void main(String[] args) throws InterruptedException {
            CancellableLease lease = Lease.background().withTimeout(ofDays(1));
            int tracked = LeaseTree.of(Lease.background()).size();
            lease.onEnd(ending -> {});
            lease.cancel();
            System.out.println("sites=" + lease.await().toException().getSuppressed().length + " tracked=" + tracked);
        }
    }
}
