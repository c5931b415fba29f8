package dev.lease.internal.timer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimerWheelTest {
    /** Plays random adds, removals and advances, on every scale of time, against a plain map. */
    @ParameterizedTest
    @ValueSource(longs = {0, Long.MIN_VALUE, Long.MAX_VALUE - 1000})
    void l7_expiresExactlyWhatIsDueInOrder(long origin) {
        Random random = new Random(origin);
        for (int widest : new int[] {12, 22, 30, 42, 50}) {
            TimerWheel wheel = new TimerWheel(origin);
            Map<Timer, Long> pending = new LinkedHashMap<>();
            long now = 0;
            for (int step = 0; step < 5000; step++) {
                long span = random.nextLong(1L << random.nextInt(1, widest));
                int action = random.nextInt(10);
                if (action < 6) {
                    Timer timer = new Timer();
                    long due = now + (action == 0 ? -span : action == 1 ? span << 11 : span);
                    assertEquals(due, wheel.add(timer, origin + due));
                    pending.put(timer, due);
                } else if (action < 8 && !pending.isEmpty()) {
                    Timer timer = List.copyOf(pending.keySet()).get(random.nextInt(pending.size()));
                    pending.remove(timer);
                    assertTrue(wheel.remove(timer));
                    assertFalse(wheel.remove(timer));
                } else {
                    now += span;
                    advance(wheel, origin, now, pending);
                }
                long earliest = pending.values().stream().min(Long::compare).orElse(TimerWheel.NEVER);
                assertTrue(wheel.nextWork() <= earliest);
                assertEquals(pending.isEmpty(), wheel.isEmpty());
                assertEquals(pending.isEmpty(), wheel.nextWork() == TimerWheel.NEVER);
            }
        }
    }

    private static void advance(TimerWheel wheel, long origin, long now, Map<Timer, Long> pending) {
        List<Long> expected =
                pending.values().stream().filter(due -> due <= now).sorted().toList();
        List<Long> expired = new ArrayList<>();
        wheel.advance(origin + now, timer -> {
            expired.add(pending.remove(timer));
            assertFalse(wheel.remove(timer));
        });
        assertEquals(expected, expired);
        assertTrue(wheel.nextWork() > now);
    }

    @Test
    void followingNextWorkReachesTheFarthestTimerOnTheDotInAFewSteps() {
        TimerWheel wheel = new TimerWheel(7);
        wheel.add(new Timer(), 7 + Nanos.MAX);
        List<Long> steps = new ArrayList<>();
        while (!wheel.isEmpty() && steps.size() < 10) {
            steps.add(wheel.nextWork());
            wheel.advance(7 + wheel.nextWork(), timer -> {});
        }
        assertTrue(wheel.isEmpty());
        assertEquals(Nanos.MAX, steps.get(steps.size() - 1));
    }

    @Test
    void aTimeBeyondTheRangeSaturatesInsteadOfFiring() {
        TimerWheel wheel = new TimerWheel(0);
        wheel.advance(1L << 40, timer -> {});
        wheel.add(new Timer(), Long.MIN_VALUE + (1L << 40) - 1);
        wheel.advance(1L << 60, timer -> fail("fired"));
        assertFalse(wheel.isEmpty());
    }
}
