package dev.lease;

import static java.time.Duration.ofNanos;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import dev.lease.fixtures.ReportedErrors;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManualClockTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @ParameterizedTest
    @ValueSource(longs = {0, Long.MIN_VALUE, Long.MAX_VALUE - 2})
    void l10_firesOnTheAdvancingThreadInDeadlineOrder(long start) {
        ManualClock clock = new ManualClock(start);
        Thread self = Thread.currentThread();
        List<String> log = new ArrayList<>();
        BiConsumer<Integer, String> at = (due, name) -> clock.schedule(start + due, () -> {
            assertSame(self, Thread.currentThread());
            log.add(name + "@" + (clock.nanoTime() - start));
        });
        at.accept(5, "c");
        at.accept(1, "a");
        at.accept(5, "d");
        at.accept(-3, "overdue");
        at.accept(11, "later");
        clock.schedule(start + 2, () -> at.accept(3, "b"));
        assertEquals(List.of(), log);
        clock.advance(ofNanos(10));
        assertEquals(List.of("overdue@0", "a@1", "b@3", "c@5", "d@5"), log);
        assertEquals(start + 10, clock.nanoTime());
        assertEquals(1, clock.pendingTimers());
    }

    @Test
    void aTimerIsRemovedOnlyOnce() {
        Registration timer = new ManualClock().schedule(1, () -> {});
        assertTrue(timer.remove());
        assertFalse(timer.remove());
    }

    @Test
    void aTaskMayThrowOrAdvanceTheClock() throws Exception {
        ManualClock clock = new ManualClock();
        Error thrown = new AssertionError();
        Registration fired = clock.schedule(1, () -> {
            throw thrown;
        });
        clock.schedule(2, () -> clock.advance(ofNanos(100)));
        Registration removed = clock.schedule(3, () -> fail("removed"));
        assertTrue(removed.remove());
        clock.advance(ofNanos(5));
        assertSame(thrown, reported.take());
        assertEquals(105, clock.nanoTime());
        assertFalse(fired.remove() || removed.remove());
        assertThrows(IllegalArgumentException.class, () -> clock.advance(ofNanos(-1)));
    }
}
