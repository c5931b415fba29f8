package dev.lease.jdk;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class LeaseLoopsTest {
    private static final List<Integer> ITEMS = List.of(1, 2, 3);

    private final List<Integer> seen = new ArrayList<>();

    @Test
    void mapsInOrderKeepsNullsAndReportsProgress(Lease lease) {
        List<Long> progress = new ArrayList<>();
        assertEquals(
                Arrays.asList("1", null, "3"),
                LeaseLoops.map(lease, ITEMS, item -> item == 2 ? null : item.toString(), progress::add));
        assertEquals(List.of(1L, 2L, 3L), progress);
    }

    @Test
    void theDeadlineStopsTheLoopBetweenItems(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(Duration.ofSeconds(2));
        assertThrows(
                DeadlineExceededException.class,
                () -> LeaseLoops.forEach(lease, ITEMS, item -> {
                    seen.add(item);
                    clock.advance(Duration.ofSeconds(1));
                }));
        assertEquals(List.of(1, 2), seen);
    }

    @Test
    void progressMayCancelAndNoFurtherItemIsTaken(CancellableLease lease) {
        Iterator<Integer> items = ITEMS.iterator();
        assertThrows(
                LeaseCancelledException.class,
                () -> LeaseLoops.map(lease, () -> items, seen::add, done -> lease.cancel()));
        assertEquals(List.of(1), seen);
        assertEquals(2, items.next());
    }

    @Test
    void anEndedLeaseFailsEvenAnEmptyLoopWithoutOpeningIt(CancellableLease lease) {
        lease.cancel();
        Iterable<Integer> empty = () -> {
            seen.add(0);
            return Collections.emptyIterator();
        };
        assertThrows(LeaseCancelledException.class, () -> LeaseLoops.forEach(lease, empty, seen::add));
        assertEquals(List.of(), seen);
    }

    @Test
    void anIteratorThatTheEndCutShortGivesNoResult(CancellableLease lease) {
        Iterable<Integer> cutShort = () ->
                ITEMS.stream().takeWhile(item -> item < 3 || !lease.cancel()).iterator();
        assertThrows(LeaseCancelledException.class, () -> LeaseLoops.map(lease, cutShort, seen::add));
        assertEquals(List.of(1, 2), seen);
    }

    @Test
    void theBackgroundRunsToTheEnd() {
        assertEquals(List.of(2, 4, 6), LeaseLoops.map(Lease.background(), ITEMS, item -> 2 * item));
    }
}
