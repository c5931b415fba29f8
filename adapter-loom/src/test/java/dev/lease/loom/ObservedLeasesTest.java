package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.neverStarted;
import static dev.lease.loom.Work.untilEnded;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseDiagnostics;
import dev.lease.diagnostics.LeaseInfo;
import dev.lease.diagnostics.LeaseObserver;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What diagnostics see of the leases of tasks that never run. */
@ExtendWith(LeaseExtension.class)
class ObservedLeasesTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final Gate release = new Gate();

    @Test
    void everyLeaseThatWasSeenToStartIsSeenToEnd(Lease lease) throws Exception {
        Thread test = Thread.currentThread();
        Set<LeaseInfo> open = ConcurrentHashMap.newKeySet();
        LeaseObserver observer = new LeaseObserver() {
            @Override
            public void started(LeaseInfo info) {
                if (Thread.currentThread() == test) {
                    open.add(info);
                }
            }

            @Override
            public void ended(LeaseInfo info, Ending ending) {
                open.remove(info);
            }
        };
        try (Registration observing = LeaseDiagnostics.addObserver(observer)) {
            Nursery<String> nursery =
                    Nursery.open(lease, NurseryPolicy.failFast().withConcurrency(1));
            nursery.spawn(untilEnded(started));
            nursery.spawn(neverStarted());
            assertEquals(3, open.size());
            nursery.close();
            LoomLeases.start(nursery.lease(), neverStarted());
            assertThrows(IllegalStateException.class, () -> nursery.spawn(neverStarted()));
            assertThrows(NullPointerException.class, () -> LoomLeases.start(lease, null));
            assertThrows(NullPointerException.class, () -> Nursery.open(lease, (NurseryPolicy) null));
            assertEquals(Set.of(), open);
        }
    }

    @Test
    void anObserverOfAShedTaskDoesNotHoldUpTheNursery(Lease lease) throws Exception {
        LeaseObserver waitsForTheNextTask = (info, ending) -> {
            if (ending.reason() == Reason.RESOURCE_EXHAUSTED) {
                release.open();
                Waits.until(started::isOpen);
            }
        };
        NurseryPolicy policy = NurseryPolicy.failFast().withConcurrency(1).withQueueLimit(1);
        try (Registration observing = LeaseDiagnostics.addObserver(waitsForTheNextTask);
                Nursery<String> nursery = Nursery.open(lease, policy)) {
            nursery.spawn(after(release, own -> "first"));
            nursery.spawn(untilEnded(started));
            nursery.spawn(neverStarted());
            assertTrue(started.isOpen());
        }
    }
}
