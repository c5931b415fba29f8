package dev.lease.internal.tree;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.HookedClock;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.ManualClock;
import dev.lease.Registration;
import dev.lease.Threads;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith({LeaseExtension.class, ReportedErrors.class})
class DeadlineTest {
    private static final Duration FOREVER = ofSeconds(Long.MAX_VALUE, 999_999_999);

    @Test
    void l6_theEarliestDeadlineOnThePathCounts(Lease root, ManualClock clock) {
        assertEquals(Optional.empty(), root.deadline());
        assertEquals(Optional.empty(), root.remaining());
        Lease parent = root.withTimeout(ofSeconds(30));
        Lease longer = parent.withTimeout(ofSeconds(60));
        Lease equal = parent.withDeadline("equal", parent.deadline().orElseThrow());
        Lease shorter = longer.withDeadline(Deadline.after(clock, ofSeconds(10)));
        assertEquals(parent.deadline(), longer.withCancel().deadline());
        assertEquals(Optional.of(ofSeconds(10)), shorter.remaining());
        clock.advance(ofSeconds(31));
        assertEquals(Optional.of(Duration.ZERO), longer.remaining());
        assertTrue(longer.ending().orElseThrow().originatedAt(parent));
        assertTrue(equal.ending().orElseThrow().originatedAt(parent));
        assertTrue(shorter.ending().orElseThrow().originatedAt(shorter));
    }

    @ParameterizedTest
    @ValueSource(longs = {0, -1, -3_000_000_000L, Long.MIN_VALUE})
    void l6_zeroOrNegativeIsBornExpired(long seconds, Lease root) {
        Lease lease = root.withTimeout(FOREVER).withTimeout(ofSeconds(seconds));
        assertThrows(DeadlineExceededException.class, lease::ensureActive);
        assertTrue(lease.ending().orElseThrow().originatedAt(lease));
    }

    @ParameterizedTest
    @ValueSource(longs = {0, Long.MIN_VALUE, Long.MAX_VALUE - 5, -5})
    void l6_hugeDurationsSaturateAndTheClockMayWrap(long start) {
        ManualClock clock = new ManualClock(start);
        Lease endless = Lease.background(clock).withTimeout(FOREVER).withGrace(FOREVER);
        Lease brief = endless.withTimeout(ofNanos(10));
        List<Ending> heard = new ArrayList<>();
        brief.onEnd(heard::add);
        assertEquals(Optional.of(ofNanos(Long.MAX_VALUE / 2)), endless.remaining());
        assertTrue(brief.deadline().orElseThrow().compareTo(endless.deadline().orElseThrow()) < 0);
        assertTrue(Deadline.after(clock, FOREVER).compareTo(Deadline.after(clock, ofSeconds(Long.MIN_VALUE))) > 0);
        clock.advance(ofNanos(9));
        assertTrue(brief.isActive() && heard.isEmpty());
        clock.advance(ofNanos(1));
        assertEquals(1, heard.size());
        clock.advance(ofDays(36_500));
        assertTrue(endless.isActive());
    }

    @Test
    void l6_mixingClocksIsRefused(Lease root, ManualClock clock) {
        Deadline system = Deadline.after(ofSeconds(1));
        for (Executable mix : List.<Executable>of(
                () -> root.withDeadline(system),
                () -> root.withDeadline(Deadline.atNanoTime(0)),
                () -> root.linkedTo(Lease.background().withCancel()),
                () -> Lease.background().withCancel().linkedTo(root),
                () -> assertEquals(0, system.compareTo(Deadline.after(clock, ofSeconds(1)))))) {
            String message = assertThrows(IllegalArgumentException.class, mix).getMessage();
            assertTrue(message.contains("the system clock") && message.contains("ManualClock"), message);
        }
    }

    @Test
    void l6_theBackgroundCanBeLinkedToAnyClockFromEitherSide(Lease root, ManualClock clock) {
        Key<String> key = Key.named("key");
        Lease timed = root.withTimeout(ofSeconds(5)).withValue(key, "value");
        Lease from = Lease.background().linkedTo(timed);
        Lease to = timed.linkedTo(Lease.background());
        assertSame(clock, from.clock());
        assertSame(clock, Lease.background().linkedTo(Lease.background(clock)).clock());
        assertEquals(List.of(Optional.empty(), Optional.of("value")), List.of(from.value(key), to.value(key)));
        assertEquals(timed.deadline(), from.deadline());
        clock.advance(ofSeconds(5));
        assertEquals(List.of(timed.ending(), timed.ending()), List.of(from.ending(), to.ending()));
        assertFalse(from.isActive());
    }

    @Test
    void aDeadlineIsAValueOnItsClock(ManualClock clock) {
        Deadline deadline = Deadline.after(clock, ofMillis(1500));
        assertEquals(Deadline.after(clock, ofMillis(1500)), deadline);
        assertEquals(Deadline.after(clock, ofMillis(1500)).hashCode(), deadline.hashCode());
        assertNotEquals(Deadline.after(clock, ofMillis(1501)), deadline);
        assertNotEquals(Deadline.atNanoTime(deadline.nanoTime()), deadline);
        assertEquals("Deadline[in 1.5 s]", deadline.toString());
        assertFalse(deadline.isExpired());
        clock.advance(ofMillis(1500));
        assertTrue(deadline.isExpired());
        assertEquals("Deadline[expired]", deadline.toString());
        assertSame(Lease.background(), Lease.background(LeaseClock.system()));
    }

    @Test
    void l7_aCheckIsExactWithoutATimerAndRunsNoListener() {
        HookedClock clock = new HookedClock();
        Lease lease = Lease.background(clock).withTimeout(ofSeconds(1)).withCancel();
        List<Ending> heard = new ArrayList<>();
        lease.onEnd(heard::add);
        clock.pass(ofSeconds(1).minusNanos(1));
        assertTrue(lease.isActive());
        clock.pass(ofNanos(1));
        assertFalse(lease.isActive());
        assertEquals(List.of(), heard);
        clock.fireTimers();
        assertEquals(List.of(lease.ending().orElseThrow()), heard);
    }

    @Test
    void l7_aCheckTakesNoLock(Lease root) throws Exception {
        Node lease = (Node) root.withTimeout(ofSeconds(1));
        try (Registration listening = lease.onEnd(ending -> {})) {
            Watch watch = lease.watch;
            synchronized (watch) {
                synchronized (lease) {
                    assertTrue(Threads.start(lease::isActive).result());
                }
            }
        }
    }

    @Test
    void l7_aTimerThatFiresEarlyEndsNothingAndIsArmedAgain() {
        ManualClock time = new ManualClock();
        AtomicLong error = new AtomicLong(1);
        LeaseClock hasty = new LeaseClock() {
            @Override
            public long nanoTime() {
                return time.nanoTime();
            }

            @Override
            public Registration schedule(long due, Runnable task) {
                return time.schedule(due - error.getAndSet(0), task);
            }
        };
        List<Ending> heard = new ArrayList<>();
        Lease.background(hasty).withTimeout(ofNanos(10)).onEnd(heard::add);
        time.advance(ofNanos(9));
        assertEquals(List.of(), heard);
        time.advance(ofNanos(1));
        assertEquals(1, heard.size());
    }

    @Test
    void l13_aLinkHasTheEarlierDeadline(Lease root) {
        Lease early = root.withTimeout(ofSeconds(1));
        Lease late = root.withTimeout(ofSeconds(2));
        for (Lease link :
                List.of(early.linkedTo(late), late.linkedTo(early), root.linkedTo(early), early.linkedTo(root))) {
            assertEquals(early.deadline(), link.deadline());
        }
    }

    @Test
    void l13_graceMovesTheDeadlineBack(Lease root, ManualClock clock) {
        Lease parent = root.withTimeout(ofSeconds(10));
        Lease grace = parent.withGrace(ofSeconds(5));
        assertEquals(Optional.of(ofSeconds(15)), grace.remaining());
        clock.advance(ofSeconds(15).minusNanos(1));
        assertTrue(grace.isActive());
        clock.advance(ofNanos(1));
        assertEquals(parent.ending(), grace.ending());
    }

    @Test
    void l6_aGivenDeadlineIsKeptWhateverTheClockReads() {
        ManualClock clock = new ManualClock(123_456_789);
        Deadline deadline = Deadline.after(clock, Duration.ofSeconds(1));
        assertEquals(
                Optional.of(deadline),
                Lease.background(clock).withDeadline(deadline).deadline());
    }

    @Test
    void l7_aDeadlineIsSeenFromFarBelowWithNobodyListening() {
        ManualClock clock = new ManualClock();
        Lease top = Lease.background(clock).withTimeout(Duration.ofSeconds(1));
        Lease deep = top;
        for (int i = 0; i < 4 * Node.MAX_REACH; i++) {
            deep = i == 2 * Node.MAX_REACH
                    ? Lease.background(clock).withCancel().linkedTo(deep)
                    : deep.withCancel();
        }
        clock.advance(Duration.ofSeconds(1));
        assertTrue(deep.ending().orElseThrow().originatedAt(top));
    }

    @Test
    void l13_graceCountsFromTheParentsEndAndClosingItCancelsItsTimer(Lease root, ManualClock clock) {
        CancellableLease parent = root.withCancel();
        CancellableLease closed = parent.withGrace(ofSeconds(5));
        closed.onEnd(ending -> {});
        parent.cancel();
        assertEquals(1, clock.pendingTimers());
        closed.close();
        assertEquals(0, clock.pendingTimers());

        clock.advance(ofSeconds(3));
        List<Ending> heard = new ArrayList<>();
        parent.withGrace(ofSeconds(5)).onEnd(heard::add);
        assertFalse(parent.withGrace(ofSeconds(3)).isActive());
        clock.advance(ofSeconds(2));
        assertEquals(List.of(parent.ending().orElseThrow()), heard);
        assertThrows(IllegalArgumentException.class, () -> parent.withGrace(ofNanos(-1)));
    }
}
