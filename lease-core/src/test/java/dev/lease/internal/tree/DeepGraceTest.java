package dev.lease.internal.tree;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.HookedClock;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A grace period with descendants too far below for their checks to reach it. */
@ExtendWith(LeaseExtension.class)
class DeepGraceTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    private static Lease farBelow(Lease top) {
        return Stream.iterate(top, Lease::withCancel)
                .skip(3 * Node.MAX_REACH)
                .findFirst()
                .orElseThrow();
    }

    @Test
    void l13_unwatchedDescendantsEndWhenTheGraceAfterACancelIsOver(CancellableLease parent, ManualClock clock) {
        Lease deep = farBelow(parent.withGrace(SECOND));
        parent.cancel();
        clock.advance(SECOND.minusNanos(1));
        assertTrue(deep.isActive());
        clock.advance(Duration.ofNanos(1));
        assertEquals(parent.ending(), deep.ending());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void l4_theEndOfGracesIsExactBelowLinksWhileTimersAreLate(boolean derivedAfterTheCancel) {
        HookedClock clock = new HookedClock();
        CancellableLease parent = Lease.background(clock).withCancel();
        Lease grace = farBelow(parent.withGrace(SECOND)).withGrace(SECOND);
        if (derivedAfterTheCancel) {
            parent.cancel();
        }
        CancellableLease leaf = grace.withCancel();
        for (int i = 0; i < 10; i++) {
            leaf = leaf.linkedTo(leaf.withCancel());
        }
        parent.cancel();
        clock.pass(SECOND.multipliedBy(2).minusNanos(1));
        assertTrue(leaf.isActive());
        clock.pass(Duration.ofNanos(1));
        assertFalse(leaf.cancel());
        assertEquals(parent.ending(), leaf.ending());
    }

    @Test
    void l3_aCancelIsSeenFarBelowAtTheInstantThatItIsSeenAtTheTop(Lease root) {
        Node top = (Node) root.withCancel();
        CancellableLease deep = farBelow(top).withCancel();
        Forewarning.ofCall(top, 0);
        assertTrue(deep.isActive());
        top.store(End.called(top, Reason.SHUTDOWN, null, 0, 0, null)); // where the caller was descheduled
        assertFalse(deep.cancel());
        assertEquals(top.ending(), deep.ending());
    }

    @Test
    void l13_closingTheGraceEndsThemAtOnceAndLeavesNoTimer(CancellableLease parent, ManualClock clock) {
        CancellableLease grace = parent.withGrace(SECOND);
        Lease deep = farBelow(grace);
        parent.cancel();
        grace.close();
        assertTrue(deep.ending().orElseThrow().originatedAt(grace));
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void l13_aGraceThatRunsOutWhileTheCancelIsUnderWayStillReachesThem() {
        HookedClock clock = new HookedClock();
        CancellableLease parent = Lease.background(clock).withCancel();
        Lease deep = farBelow(parent.withGrace(SECOND));
        clock.duringNextRead(() -> clock.pass(SECOND));
        parent.cancel();
        assertEquals(parent.ending(), deep.ending());
        assertEquals(0, clock.pendingTimers());
    }
}
