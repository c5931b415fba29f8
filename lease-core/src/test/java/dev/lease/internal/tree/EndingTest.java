package dev.lease.internal.tree;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.HookedClock;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Threads;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who ends whom, and which event wins. */
@ExtendWith({LeaseExtension.class, ReportedErrors.class})
class EndingTest {
    private static Ending endingOf(Lease lease) {
        return lease.ending().orElseThrow();
    }

    @Test
    void l1_endsOnceAndEveryViewAgrees(Lease root) throws Exception {
        CancellableLease lease = root.withCancel();
        List<Ending> heard = new ArrayList<>();
        lease.onEnd(heard::add);
        assertSame(lease, lease.ensureActive());
        assertEquals(Optional.empty(), lease.ending());
        Throwable cause = new IOException();

        assertTrue(lease.cancel(cause));
        assertFalse(lease.cancel());
        assertFalse(lease.cancel(Reason.SHUTDOWN, null));
        lease.close();

        Ending ending = endingOf(lease);
        assertEquals(Reason.CANCELLED, ending.reason());
        assertEquals(Optional.of(cause), ending.cause());
        assertFalse(lease.isActive());
        assertEquals(List.of(ending), heard);
        assertSame(ending, lease.await());
        assertSame(
                ending,
                assertThrows(LeaseCancelledException.class, lease::ensureActive).ending());
    }

    @Test
    void l1_aCancelThatIsOvertakenLoses() {
        HookedClock clock = new HookedClock();
        CancellableLease lease = Lease.background(clock).withCancel();
        clock.duringNextRead(() -> assertTrue(lease.cancel(Reason.SHUTDOWN, null)));
        assertFalse(lease.cancel());
        assertEquals(Reason.SHUTDOWN, endingOf(lease).reason());
    }

    @Test
    void l1_closingKeepsACauseOnTheSystemClock() {
        CancellableLease lease = Lease.background().withCancel();
        Throwable cause = new IOException();
        assertTrue(lease.cancel(Reason.CLOSED, cause));
        assertEquals(Optional.of(cause), endingOf(lease).cause());
    }

    @Test
    void l2_endingInterruptsNothingAndClosesNothing(CancellableLease root) {
        AtomicBoolean closed = new AtomicBoolean();
        Lease lease = root.withValue(Key.<AutoCloseable>named("resource"), () -> closed.set(true));
        lease.run(root::cancel);
        assertFalse(lease.isActive());
        assertFalse(Thread.interrupted());
        assertFalse(closed.get());
    }

    @Test
    void l3_descendantsShareTheEnding(Lease root) {
        CancellableLease parent = root.withCancel();
        Lease child = parent.withTimeout(ofSeconds(5));
        Lease grandchild = child.withValue(Key.named("k"), 1).withCancel();
        parent.cancel();
        for (Lease descendant : List.of(grandchild, child, parent.withCancel(), parent.withTimeout(ofSeconds(-9)))) {
            assertSame(endingOf(parent), endingOf(descendant));
            assertFalse(endingOf(descendant).originatedAt(descendant));
        }
        assertTrue(endingOf(grandchild).originatedAt(parent));
    }

    @Test
    void l3_aChildEndsNeitherParentNorSibling(Lease root) {
        Lease sibling = root.withCancel();
        root.withCancel().cancel();
        assertFalse(root.withTimeout(Duration.ZERO).isActive());
        assertTrue(root.isActive());
        assertTrue(sibling.isActive());
    }

    @Test
    void l3_aChildOfALeaseThatClosedWithoutReadingTheClockTakesItsEnding() {
        CancellableLease parent = Lease.background().withCancel();
        parent.close();
        CancellableLease other = Lease.background().withCancel();
        Lease linked = other.linkedTo(parent);
        other.cancel();
        assertSame(endingOf(parent), endingOf(parent.withTimeout(ofNanos(1))));
        assertSame(endingOf(parent), endingOf(linked));
        assertTrue(parent.withGrace(ofDays(1)).isActive());
    }

    @Test
    void l3_aChildIsBornEndedAtAnyDepthThoughTheTimerIsLate() {
        for (int depth = 1; depth < Node.MAX_REACH - 1; depth++) {
            HookedClock clock = new HookedClock();
            CancellableLease top = Lease.background(clock).withCancel();
            Lease parent = ScaleTest.chain(top.withGrace(ofSeconds(1)), depth, Lease::withCancel)
                    .get(depth - 1);
            assertTrue(parent.withCancel().isActive());
            top.cancel();
            clock.pass(ofSeconds(1));
            assertEquals(Optional.of(endingOf(parent)), parent.withCancel().ending(), "at depth " + depth);
        }
    }

    @Test
    void l4_anUnwatchedDeadlineBeatsALaterCancel(Lease root, ManualClock clock) {
        CancellableLease parent = root.withCancel();
        Lease early = parent.withTimeout(ofSeconds(1));
        Lease late = parent.withTimeout(ofSeconds(2));
        clock.advance(ofSeconds(1));
        parent.cancel();
        clock.advance(ofSeconds(5));
        assertEquals(Reason.TIMED_OUT, endingOf(early).reason());
        assertTrue(endingOf(early).originatedAt(early));
        assertSame(endingOf(parent), endingOf(late));
    }

    @Test
    void l4_anUnwatchedDeadlineBeatsALaterCloseOnTheSystemClock() {
        CancellableLease parent = Lease.background().withCancel();
        Lease child = parent.withCancel().withTimeout(ofMillis(1));
        Waits.until("the deadline passes", child.deadline().orElseThrow()::isExpired);
        parent.close();
        assertEquals(Reason.TIMED_OUT, endingOf(child).reason());
    }

    @Test
    void l4_aCancelAfterTheDeadlineOrAnAncestorsEndLoses(Lease root, ManualClock clock) {
        CancellableLease expired = root.withTimeout(ofSeconds(1));
        clock.advance(ofSeconds(1));
        assertFalse(expired.cancel());
        assertEquals(Reason.TIMED_OUT, endingOf(expired).reason());

        CancellableLease parent = Lease.background().withCancel();
        CancellableLease grandchild = parent.withCancel().withCancel();
        parent.cancel(Reason.SHUTDOWN, null);
        grandchild.close();
        assertEquals(Reason.SHUTDOWN, endingOf(grandchild).reason());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void l4_anUnwatchedLinkTakesTheFirstOfTwoCancelsInOneTick(boolean receiverFirst, Lease root) {
        CancellableLease receiver = root.withCancel();
        CancellableLease other = root.withCancel();
        Lease linked = receiver.withCancel().linkedTo(other.withCancel());
        (receiverFirst ? receiver : other).cancel();
        (receiverFirst ? other : receiver).cancel();
        assertTrue(endingOf(linked).originatedAt(receiverFirst ? receiver : other));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void l4_aCheckWithAStaleReadingStillPicksTheFirstEvent(boolean timedIsReceiver) {
        HookedClock clock = new HookedClock();
        Lease root = Lease.background(clock);
        Lease timed = root.withTimeout(ofSeconds(5));
        CancellableLease cancelled = root.withCancel();
        CancellableLease third = root.withCancel();
        Lease pair = timedIsReceiver ? timed.linkedTo(cancelled) : cancelled.linkedTo(timed);
        Lease checked = pair.linkedTo(third);
        third.cancel();
        clock.duringNextRead(() -> {
            clock.pass(ofSeconds(6));
            cancelled.cancel();
        });
        assertTrue(endingOf(checked).originatedAt(third));
        assertTrue(endingOf(pair).originatedAt(timed));
    }

    @Test
    void l4_aStalledCancelDoesNotHideAnAncestorsEarlierEnd() {
        HookedClock clock = new HookedClock();
        CancellableLease top = Lease.background(clock).withCancel();
        CancellableLease middle = top.withCancel();
        Lease timed = middle.withTimeout(ofSeconds(1));
        clock.beforeNextRead(() -> {
            top.cancel();
            clock.pass(ofSeconds(2));
        });
        middle.close();
        assertSame(endingOf(top), endingOf(timed));
    }

    @Test
    void l4_aStalledCancelDoesNotReorderALinksParentsWithinOneTick() {
        HookedClock clock = new HookedClock();
        CancellableLease top = Lease.background(clock).withCancel();
        CancellableLease middle = top.withCancel();
        CancellableLease other = Lease.background(clock).withCancel();
        Lease linked = other.linkedTo(middle);
        clock.duringNextRead(() -> {
            top.cancel();
            other.cancel();
        });
        middle.close();
        assertFalse(endingOf(linked).originatedAt(other));
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 300})
    void l5_listenersSeeTheWholeSubtreeEnded(int depth, Lease root) {
        CancellableLease top = root.withCancel();
        Lease bottom = ScaleTest.chain(top, depth, Lease::withCancel).get(depth - 1);
        AtomicBoolean activeInListener = new AtomicBoolean(true);
        top.onEnd(ending -> activeInListener.set(bottom.isActive()));
        top.cancel();
        assertFalse(activeInListener.get());
    }

    @Test
    void l5_aCancelDoesNotWaitForAnotherThreadsListenersInItsSubtree(Lease root) throws Exception {
        CancellableLease top = root.withCancel();
        CancellableLease middle = top.withCancel();
        Lease bottom = ScaleTest.chain(middle, 300, Lease::withCancel).get(299);
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch release = new CountDownLatch(1);
        middle.onEnd(ending -> {
            entered.countDown();
            Waits.pass(release);
        });
        Threads.Running<Boolean> other = Threads.start(middle::cancel);
        Waits.pass(entered);
        assertTrue(top.cancel());
        assertTrue(endingOf(bottom).originatedAt(middle));
        release.countDown();
        assertTrue(other.result());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void l5_marksASubtreeThatAnotherThreadHasEndedButNotYetMarked(boolean byCancel, Lease root) {
        CancellableLease top = root.withCancel();
        Node middle = (Node) top.withCancel();
        Lease bottom = ScaleTest.chain(middle, 300, Lease::withCancel).get(299);
        middle.store(End.called(middle, Reason.SHUTDOWN, null, 0, 0, null)); // where that thread was descheduled
        AtomicBoolean active = new AtomicBoolean(true);
        if (byCancel) {
            top.cancel();
            active.set(bottom.isActive());
        } else {
            middle.onEnd(ending -> active.set(bottom.isActive()));
        }
        assertFalse(active.get());
        assertEquals(Reason.SHUTDOWN, endingOf(bottom).reason());
    }

    @Test
    void l1_aCloseThatNobodySawIsTheLeasesOwnEndingWhoeverAsksFirst() {
        List<UnaryOperator<Lease>> views = List.of(
                lease -> lease,
                Lease::withCancel,
                lease -> lease.withTimeout(Duration.ZERO),
                lease -> lease.withGrace(Duration.ofNanos(1)),
                lease -> Lease.background().withCancel().linkedTo(lease),
                lease -> Stream.iterate(lease, Lease::withCancel)
                        .skip(200)
                        .findFirst()
                        .orElseThrow());
        for (UnaryOperator<Lease> view : views) {
            for (int depth : List.of(0, Node.MAX_REACH - 1)) {
                CancellableLease lease = Stream.iterate(Lease.background(), Lease::withCancel)
                        .skip(depth)
                        .findFirst()
                        .orElseThrow()
                        .withCancel();
                lease.close();
                Ending seen = assertDoesNotThrow(() -> view.apply(lease).await());
                assertTrue(seen.originatedAt(lease));
                assertEquals(Reason.CLOSED, seen.reason());
                assertSame(seen, lease.ending().orElseThrow());
                assertFalse(lease.cancel());
            }
        }
    }

    @Test
    void l13_aLinkEndsWithEitherParentAndEndsNeither(Lease root) {
        CancellableLease first = root.withCancel();
        CancellableLease second = root.withCancel();
        first.linkedTo(second).cancel();
        assertTrue(first.isActive() && second.isActive());
        List<Lease> links = List.of(
                first.linkedTo(second),
                second.linkedTo(first),
                second.linkedTo(second),
                root.detached().linkedTo(second),
                second.linkedTo(Lease.background()));
        second.cancel();
        links.forEach(link -> assertSame(endingOf(second), endingOf(link)));
        assertTrue(first.isActive());
        first.cancel();
        assertSame(endingOf(first), endingOf(first.linkedTo(second)));
    }
}
