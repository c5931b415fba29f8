package dev.lease.internal.tree;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Quadratic work at these sizes would run for minutes and hit the test timeout; recursion would overflow the stack. */
@ExtendWith({LeaseExtension.class, ReportedErrors.class})
class ScaleTest {
    private static final int DEEP = 100_000;

    static List<CancellableLease> chain(Lease top, int depth, Function<Lease, CancellableLease> derive) {
        List<CancellableLease> chain = new ArrayList<>(depth);
        for (int i = 0; i < depth; i++) {
            chain.add(derive.apply(i == 0 ? top : chain.get(i - 1)));
        }
        return chain;
    }

    enum Step {
        PLAIN,
        VALUE,
        SHORTER_TIMEOUT,
        LINK_AS_RECEIVER,
        LINK_AS_OTHER,
        DIAMOND;

        CancellableLease derive(Lease parent, Lease side) {
            return switch (this) {
                case PLAIN -> parent.withCancel();
                case VALUE -> parent.withValue(Key.named("k"), 1).withCancel();
                case SHORTER_TIMEOUT ->
                    parent.withTimeout(parent.remaining().orElseThrow().minusNanos(1));
                case LINK_AS_RECEIVER -> parent.linkedTo(side);
                case LINK_AS_OTHER -> side.linkedTo(parent);
                case DIAMOND -> parent.linkedTo(parent.withCancel());
            };
        }

        List<CancellableLease> deepChain(Lease top) {
            Lease side = top.detached().withCancel();
            return chain(top, DEEP, parent -> derive(parent, side));
        }
    }

    @ParameterizedTest
    @EnumSource
    void l12_aDeepChainIsPolledAndCancelledFromTheTop(Step step, Lease root) {
        CancellableLease top = root.withTimeout(ofDays(1));
        List<CancellableLease> chain = step.deepChain(top);
        Key<String> absent = Key.named("absent");
        AtomicInteger heard = new AtomicInteger();
        for (Lease lease : chain) {
            assertTrue(lease.isActive() && lease.value(absent).isEmpty());
            assertTrue(lease.onEnd(ending -> {}).remove());
        }
        chain.get(DEEP - 1).onEnd(ending -> heard.incrementAndGet());
        top.cancel();
        assertEquals(1, heard.get());
        Collections.reverse(chain);
        for (CancellableLease lease : chain) {
            assertEquals(top.ending(), lease.ending());
            lease.close();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"PLAIN", "SHORTER_TIMEOUT", "LINK_AS_OTHER"})
    void l12_aDeepChainExpiresUnwatched(Step step, Lease root, ManualClock clock) {
        List<CancellableLease> chain = step.deepChain(root.withTimeout(ofDays(1)));
        clock.advance(ofDays(1));
        Collections.reverse(chain);
        assertThrows(DeadlineExceededException.class, chain.get(0)::ensureActive);
        for (CancellableLease lease : chain) {
            assertFalse(lease.cancel());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"upward", "downward", "shuffled"})
    void l12_aDeepListeningChainIsClosedInAnyOrder(String order, Lease root) {
        List<CancellableLease> chain = Step.LINK_AS_RECEIVER.deepChain(root);
        AtomicInteger heard = new AtomicInteger();
        chain.forEach(lease -> lease.onEnd(ending -> heard.incrementAndGet()));
        switch (order) {
            case "upward" -> Collections.reverse(chain);
            case "shuffled" -> Collections.shuffle(chain, new Random(1));
            default -> {}
        }
        chain.forEach(CancellableLease::close);
        assertEquals(DEEP, heard.get());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void l12_aDeepChainOfGracesRunsOut(boolean watched, Lease root, ManualClock clock) {
        CancellableLease top = root.withCancel();
        Lease bottom = chain(top, DEEP, lease -> lease.withGrace(ofNanos(1))).get(DEEP - 1);
        List<Ending> heard = new ArrayList<>();
        if (watched) {
            bottom.onEnd(heard::add);
        }
        top.cancel();
        clock.advance(ofNanos(DEEP - 1));
        assertTrue(bottom.isActive());
        clock.advance(ofNanos(1));
        assertEquals(watched ? 1 : 0, heard.size());
        assertEquals(top.ending(), bottom.ending());
    }

    @Test
    @Timeout(value = 30, threadMode = SEPARATE_THREAD)
    void l12_aDeepChainIsListenedToAfterItsGraceRanOutUnwatched(Lease root, ManualClock clock) {
        List<CancellableLease> chain =
                Step.PLAIN.deepChain(root.withTimeout(ofSeconds(1)).withGrace(ofSeconds(1)));
        clock.advance(ofSeconds(2));
        AtomicInteger heard = new AtomicInteger();
        chain.forEach(lease -> lease.onEnd(ending -> heard.incrementAndGet()));
        assertEquals(DEEP, heard.get());
    }

    @Test
    @Timeout(value = 30, threadMode = SEPARATE_THREAD)
    void l12_aDeepChainLosesItsSecondParentsAfterItsGraceRanOutUnwatched(Lease root, ManualClock clock) {
        List<CancellableLease> others = new ArrayList<>();
        List<CancellableLease> chain = chain(root.withTimeout(ofSeconds(1)).withGrace(ofSeconds(1)), DEEP, lease -> {
            others.add(root.withCancel());
            return lease.linkedTo(others.get(others.size() - 1));
        });
        clock.advance(ofSeconds(3));
        others.forEach(CancellableLease::close);
        assertThrows(DeadlineExceededException.class, chain.get(DEEP - 1)::ensureActive);
    }

    @Test
    void l12_aDeepChainOfGracesRunsOutOnTheSystemClock() throws Exception {
        CancellableLease top = Lease.background().withCancel();
        Lease bottom = chain(top, DEEP, lease -> lease.withGrace(ofNanos(1))).get(DEEP - 1);
        top.cancel();
        assertEquals(top.ending(), bottom.await(ofSeconds(30)));
    }

    @Test
    void l12_aWideParentLosesHalfItsChildrenAndCancelsTheRest() {
        CancellableLease parent = Lease.background().withCancel();
        int[] heard = new int[2];
        List<CancellableLease> children = new ArrayList<>();
        for (int i = 0; i < 1_000_000; i++) {
            CancellableLease child = parent.withTimeout(ofDays(1));
            child.onEnd(ending -> heard[ending.reason() == Reason.CLOSED ? 0 : 1]++);
            children.add(child);
        }
        Collections.shuffle(children, new Random(1));
        children.subList(0, 500_000).forEach(CancellableLease::close);
        parent.cancel();
        assertEquals(List.of(500_000, 500_000), List.of(heard[0], heard[1]));
        assertTrue(children.stream().noneMatch(Lease::isActive));
    }
}
