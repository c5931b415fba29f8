package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Heap;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class ThreadContextTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<String> log = new ArrayList<>();

    private ThreadContext logging(String name) {
        return () -> {
            log.add("+" + name);
            return () -> log.add("-" + name);
        };
    }

    @Test
    void descendantsEnterItWhileTheyAreCurrent(CancellableLease root) {
        Lease carrying = ThreadContext.attach(root, logging("a"));
        carrying.withCancel().withValue(Key.named("key"), 1).detached().run(() -> log.add("ran"));
        root.run(() -> log.add("without"));
        assertEquals(List.of("+a", "ran", "-a", "without"), log);
        root.cancel();
        assertEquals(root.ending(), carrying.ending());
    }

    @Test
    void oneOfTheSameClassIsReplacedAndOthersAreNested(Lease root) {
        ThreadContext other = () -> logging("other").enter();
        Lease lease = ThreadContext.attach(ThreadContext.attach(root, logging("old")), other);
        ThreadContext.attach(lease, logging("new")).run(() -> {});
        assertEquals(List.of("+other", "+new", "-new", "-other"), log);
    }

    @Test
    void aContextThatThrowsIsReportedAndTheBlockRuns(Lease root) throws Exception {
        RuntimeException broken = new IllegalStateException();
        Lease lease = ThreadContext.attach(root, () -> {
            throw broken;
        });
        assertSame(lease, lease.call(Lease::current));
        assertSame(broken, reported.take());
    }

    @Test
    void aContextCannotPutAnOldLeaseBack(Lease root) throws Exception {
        Lease lease = ThreadContext.attach(root, () -> {
            Lease before = Lease.current();
            ThreadContext.switchCurrentLease(root);
            return () -> {
                ThreadContext.switchCurrentLease(before);
                return true;
            };
        });
        assertSame(lease, lease.call(Lease::current));
        assertSame(Lease.background(), Lease.current());
    }

    @ParameterizedTest
    @ValueSource(strings = {"012", "021", "102", "120", "201", "210"})
    void staysMayBeClosedInAnyOrder(String order, Lease root) {
        List<Lease> leases = new ArrayList<>(List.of(Lease.background()));
        List<Registration> stays = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            leases.add(ThreadContext.attach(root, logging("" + i)));
            stays.add(leases.get(i + 1).makeCurrent());
        }
        int open = 3;
        for (int i = 0; i < 3; i++) {
            int stay = order.charAt(i) - '0';
            assertEquals(stay < open, stays.get(stay).remove());
            open = Math.min(open, stay);
            assertSame(leases.get(open), Lease.current());
        }
        assertEquals(List.of("+0", "+1", "+2", "-2", "-1", "-0"), log);
    }

    @Test
    void staysThatAreNeverClosedDoNotPileUp(Lease root) {
        root.run(() -> {
            root.withCancel().makeCurrent();
            WeakReference<Lease> early = new WeakReference<>(Lease.current());
            for (int i = 0; i < 1000; i++) {
                root.withCancel().makeCurrent();
            }
            Heap.assertCollected(early);
        });
        assertSame(Lease.background(), Lease.current());
    }

    @Test
    void aTallStackUnwindsOneStayAtATime(Lease root) {
        List<Lease> leases = new ArrayList<>();
        List<Registration> stays = new ArrayList<>();
        for (int i = 0; i < 1000; i++) {
            leases.add(Lease.current());
            stays.add(root.withCancel().makeCurrent());
        }
        for (int i = 999; i >= 0; i--) {
            assertTrue(stays.get(i).remove());
            assertSame(leases.get(i), Lease.current());
        }
    }
}
