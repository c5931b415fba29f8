package dev.lease.internal.tree;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Heap;
import dev.lease.HookedClock;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.Threads;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is left behind, and what is garbage. */
@ExtendWith({LeaseExtension.class, ReportedErrors.class})
class RetentionTest {
    @Test
    void l11_aRemovedListenerLeavesNothingOnParentsLinksOrTimers(Lease root, ManualClock clock) {
        Lease other = root.withTimeout(ofSeconds(9));
        Lease lease = root.withTimeout(ofSeconds(5)).withCancel().linkedTo(other);
        assertEquals(0, clock.pendingTimers());
        Registration registration = lease.onEnd(ending -> {});
        assertEquals(2, clock.pendingTimers());
        registration.close();
        assertEquals(0, clock.pendingTimers());
        assertEquals(1, LeaseTree.of(root).size());
    }

    @Test
    void l11_anEndedLinkLeavesItsOtherParent(Lease root, ManualClock clock) {
        CancellableLease first = root.withCancel();
        Lease other = root.withTimeout(ofSeconds(9));
        first.linkedTo(other).onEnd(ending -> {});
        first.cancel();
        assertEquals(0, clock.pendingTimers());
        assertEquals(1, LeaseTree.of(root).size());
    }

    @Test
    void l11_closingAfterTheDeadlineTakesTheLateTimerAway() {
        HookedClock clock = new HookedClock();
        CancellableLease lease = Lease.background(clock).withTimeout(ofSeconds(1));
        List<Reason> heard = new ArrayList<>();
        lease.onEnd(ending -> heard.add(ending.reason()));
        clock.pass(ofSeconds(1));
        lease.close();
        assertEquals(0, clock.pendingTimers());
        assertEquals(List.of(Reason.TIMED_OUT), heard);
    }

    @Test
    void l13_closingAfterTheGraceTakesTheLateTimerAway() {
        HookedClock clock = new HookedClock();
        CancellableLease parent = Lease.background(clock).withCancel();
        CancellableLease grace = parent.withGrace(ofSeconds(1));
        List<Reason> heard = new ArrayList<>();
        grace.onEnd(ending -> heard.add(ending.reason()));
        parent.cancel();
        clock.pass(ofSeconds(1));
        grace.close();
        assertEquals(0, clock.pendingTimers());
        assertEquals(List.of(Reason.CANCELLED), heard);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void l11_aBusyParentLetsGoWhenItsLastChildDoes(boolean oldestFirst, Lease root, ManualClock clock)
            throws Exception {
        Lease parent = root.withTimeout(ofSeconds(9));
        List<Registration> registrations = new ArrayList<>();
        for (int thread = 0; thread < 3; thread++) {
            registrations.addAll(Threads.start(
                            () -> Stream.generate(() -> parent.withCancel().onEnd(ending -> {}))
                                    .limit(100)
                                    .toList())
                    .result());
        }
        assertEquals(300, LeaseTree.of(root).listeners());
        if (!oldestFirst) {
            Collections.reverse(registrations);
        }
        for (Registration registration : registrations) {
            assertEquals(1, clock.pendingTimers());
            assertTrue(registration.remove());
        }
        assertEquals(0, clock.pendingTimers());
        assertEquals(1, LeaseTree.of(root).size());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 63, 64, 65, 1000})
    void l11_anAbandonedChainIsGarbageFromEndToEnd(int depth, Lease root, ManualClock clock) {
        List<CancellableLease> chain = ScaleTest.chain(root.withTimeout(ofDays(1)), depth, Lease::withCancel);
        Reference<Lease> first = new WeakReference<>(chain.get(0));
        chain.get(depth - 1).onEnd(ending -> {}).remove();
        assertEquals(0, clock.pendingTimers());
        chain.clear();
        Heap.assertCollected(first);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 1000})
    void l8_aLeaseThatIsListenedToIsNotCollected(int depth, CancellableLease root) {
        List<Ending> heard = new ArrayList<>();
        ScaleTest.chain(root, depth, Lease::withCancel).get(depth - 1).onEnd(heard::add);
        System.gc();
        root.cancel();
        assertEquals(1, heard.size());
    }

    @Test
    void l11_aKeptRegistrationHoldsNeitherListenerNorLease(Lease root) {
        CancellableLease lease = root.withCancel();
        Consumer<Ending> listener = new ArrayList<Ending>()::add;
        List<Reference<?>> references = List.of(new WeakReference<>(lease), new WeakReference<>(listener));
        Registration registration = lease.onEnd(listener);
        lease.close();
        lease = null;
        listener = null;
        references.forEach(Heap::assertCollected);
        assertFalse(registration.remove());
    }

    @Test
    @Tag("slow")
    void l11_aMillionRoundsOnALiveParentLeaveTheHeapFlat() {
        try (CancellableLease parent = Lease.background().withTimeout(ofDays(2))) {
            parent.onEnd(ending -> {});
            AtomicInteger heard = new AtomicInteger();
            long before = Heap.used();
            for (int i = 0; i < 1_000_000; i++) {
                try (CancellableLease child = parent.withTimeout(ofDays(1))) {
                    child.onEnd(ending -> heard.incrementAndGet());
                }
            }
            long growth = Heap.used() - before;
            assertEquals(1_000_000, heard.get());
            assertTrue(growth < 4_000_000, "the heap grew by " + growth);
        }
    }

    @Test
    @Tag("slow")
    void l11_deepChainsThatComeAndGoLeaveTheHeapFlat(Lease root) {
        long before = Heap.used();
        Lease parent =
                ScaleTest.chain(root, Node.MAX_REACH - 2, Lease::withCancel).get(Node.MAX_REACH - 3);
        for (int i = 0; i < 200_000; i++) {
            try (CancellableLease child = parent.withCancel()) {
                assertTrue(child.withCancel().isActive());
            }
        }
        long growth = Heap.used() - before;
        assertTrue(parent.isActive());
        assertTrue(growth < 2_000_000, "the heap grew by " + growth);
    }
}
