package dev.lease.internal.tree;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Registration;
import dev.lease.Threads;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** A parent with enough listening children that it keeps them in a list for each thread. */
@ExtendWith(LeaseExtension.class)
class WideParentTest {
    private static final int EACH = 100;

    private final List<Lease> told = new ArrayList<>();

    private List<Registration> listenBelow(Lease parent) {
        return Stream.generate(parent::withCancel)
                .limit(EACH)
                .map(child -> child.onEnd(ending -> told.add(child)))
                .toList();
    }

    private List<Registration> listenFromThreeThreads(Lease parent) throws Exception {
        List<Registration> all = new ArrayList<>(listenBelow(parent));
        all.addAll(Threads.start(() -> listenBelow(parent)).result());
        all.addAll(Threads.start(() -> listenBelow(parent)).result());
        return all;
    }

    @Test
    void l3_theEndReachesTheChildrenOfEveryThread(CancellableLease parent) throws Exception {
        listenFromThreeThreads(parent);
        parent.cancel();
        assertEquals(3 * EACH, told.size());
        assertEquals(3 * EACH, told.stream().distinct().count());
    }

    @Test
    void l8_itsOwnListenersKeepTheirOrderAndComeFirst(CancellableLease parent) throws Exception {
        listenFromThreeThreads(parent);
        List<Integer> order = new ArrayList<>();
        for (int i = 0; i < EACH; i++) {
            int index = i;
            Threads.start(() -> parent.onEnd(ending -> order.add(told.isEmpty() ? index : -1)))
                    .result();
        }
        parent.cancel();
        assertEquals(IntStream.range(0, EACH).boxed().toList(), order);
    }

    @Test
    void l11_itsTimerLastsExactlyAsLongAsItsLastListener(Lease root, ManualClock clock) throws Exception {
        Lease parent = root.withTimeout(Duration.ofSeconds(1));
        for (int last : List.of(0, EACH - 1, 3 * EACH - 1)) {
            List<Registration> all = listenFromThreeThreads(parent);
            Registration kept = all.remove(last);
            all.forEach(Registration::remove);
            assertEquals(1, clock.pendingTimers());
            assertEquals(1, LeaseTree.of(parent).listeners());
            kept.remove();
            assertEquals(0, clock.pendingTimers());
        }
        listenFromThreeThreads(parent);
        clock.advance(Duration.ofSeconds(1));
        assertEquals(3 * EACH, told.size());
    }
}
