package dev.lease.tck;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Registration;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

@ExtendWith(LeaseExtension.class)
class LeaseExtensionTest {
    private Lease seenBefore;

    @BeforeEach
    void remember(Lease lease) {
        seenBefore = lease;
    }

    @Test
    void injectsOneRootOnTheInjectedClock(Lease lease, CancellableLease owner, ManualClock clock) {
        Lease timed = lease.withTimeout(Duration.ofHours(1));

        clock.advance(Duration.ofHours(1));

        assertFalse(timed.isActive());
        assertSame(lease, owner);
        assertSame(lease, seenBefore);
    }

    @Test
    void failsATestThatLeavesAListenerAndATimer() {
        assertEquals(List.of("the test left 1 listener(s) and 0 timer(s) behind"), failuresOf(LeavesAListener.class));
        assertEquals(List.of("the test left 0 listener(s) and 1 timer(s) behind"), failuresOf(LeavesATimer.class));
    }

    @Test
    void waitsForCleanUpOnAnotherThread() {
        assertEquals(List.of(), failuresOf(CleansUpLater.class));
    }

    @Test
    void refusesToShareALeaseBetweenTests() {
        assertTrue(failuresOf(WantsOneForTheClass.class).get(0).contains("belong to one test"));
    }

    private static List<String> failuresOf(Class<?> sample) {
        SummaryGeneratingListener listener = new SummaryGeneratingListener();
        LauncherFactory.create()
                .execute(
                        LauncherDiscoveryRequestBuilder.request()
                                .selectors(selectClass(sample))
                                .configurationParameter(
                                        "junit.jupiter.conditions.deactivate", "org.junit.*DisabledCondition")
                                .build(),
                        listener);
        assertEquals(0, listener.getSummary().getTestsSkippedCount());
        assertEquals(1, listener.getSummary().getTestsFoundCount());
        return listener.getSummary().getFailures().stream()
                .map(failure -> failure.getException().getMessage())
                .toList();
    }

    @Disabled("a sample")
    @ExtendWith(LeaseExtension.class)
    static class LeavesAListener {
        @Test
        void sample(Lease lease) {
            lease.withCancel().onEnd(ending -> {});
        }
    }

    @Disabled("a sample")
    @ExtendWith(LeaseExtension.class)
    static class LeavesATimer {
        @Test
        void sample(ManualClock clock) {
            clock.schedule(1, () -> {});
        }
    }

    @Disabled("a sample")
    @ExtendWith(LeaseExtension.class)
    static class CleansUpLater {
        @Test
        void sample(Lease lease) {
            Registration listening = lease.onEnd(ending -> {});
            CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS).execute(listening::close);
        }
    }

    @Disabled("a sample")
    @ExtendWith(LeaseExtension.class)
    static class WantsOneForTheClass {
        @BeforeAll
        static void share(Lease lease) {
            lease.ensureActive();
        }

        @Test
        void sample() {}
    }
}
