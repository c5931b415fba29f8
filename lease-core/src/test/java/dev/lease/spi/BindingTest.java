package dev.lease.spi;

import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import dev.lease.CancellableLease;
import dev.lease.HookedClock;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedByInterruptException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class BindingTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<String> log = new ArrayList<>();

    private Binding owning(Lease parent) {
        return Binding.owning(
                parent.withCancel(), error -> log.add("failed " + error.ending().reason()));
    }

    private Binding started(Binding binding) {
        assertTrue(binding.start());
        binding.onStop(() ->
                log.add("stopped " + binding.isStopped() + " " + binding.lease().isActive()));
        assertTrue(binding.isOpen() && binding.check());
        assertFalse(binding.isStopped());
        return binding;
    }

    private static Reason reasonOf(Binding binding) {
        return binding.lease().ending().orElseThrow().reason();
    }

    @ParameterizedTest
    @ValueSource(strings = {"efc", "ecf", "fec", "fce", "cef", "cfe"})
    void theFirstOfEndFinishAndCancelWins(String order, CancellableLease root) {
        Binding binding = started(owning(root));
        for (int i = 0; i < 3; i++) {
            switch (order.charAt(i)) {
                case 'e' -> root.cancel(Reason.SHUTDOWN, null);
                case 'f' -> assertEquals(i == 0, binding.finish());
                default -> assertEquals(i == 0, binding.cancel());
            }
            assertEquals(0, LeaseTree.of(root).listeners());
            assertFalse(binding.isOpen() || binding.check());
            assertEquals(order.charAt(0) != 'f', binding.isStopped());
        }
        switch (order.charAt(0)) {
            case 'e' -> assertEquals(List.of("stopped true false", "failed SHUTDOWN"), log);
            case 'f' -> assertEquals(List.of(List.of(), Reason.CLOSED), List.of(log, reasonOf(binding)));
            default ->
                assertEquals(List.of(List.of("stopped true false"), Reason.CANCELLED), List.of(log, reasonOf(binding)));
        }
    }

    @Test
    void anObservingBindingNeverEndsTheCallersLease(Lease root) {
        assertTrue(started(Binding.observing(root, error -> fail())).cancel());
        assertTrue(started(Binding.observing(root, error -> fail())).finish());
        assertEquals(List.of("stopped true true"), log);
        assertTrue(root.isActive());
    }

    @Test
    void workDoesNotStartUnderAnEndedLeaseOrAfterACancel(CancellableLease root) {
        Binding cancelled = owning(root);
        cancelled.cancel(Reason.SHUTDOWN, null);
        assertFalse(cancelled.start());
        assertEquals(Reason.SHUTDOWN, reasonOf(cancelled));
        root.cancel();
        assertFalse(owning(root).start());
        assertEquals(List.of("failed CANCELLED"), log);
    }

    @Test
    void aCancelDuringStartLeavesNoListener() {
        HookedClock clock = new HookedClock();
        Binding binding = Binding.observing(Lease.background(clock).withTimeout(ofSeconds(1)), error -> fail());
        clock.duringNextSchedule(binding::cancel);
        assertFalse(binding.start());
        assertEquals(0, clock.pendingTimers());
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true", "false, false"})
    void aDeadlineThatNoTimerHasAnnouncedStillWins(boolean owned, boolean byFinish) {
        HookedClock clock = new HookedClock();
        Lease lease = Lease.background(clock).withTimeout(ofSeconds(1));
        Binding binding =
                started(owned ? owning(lease) : Binding.observing(lease, error -> log.add("failed TIMED_OUT")));
        clock.pass(ofSeconds(1));
        assertFalse(byFinish ? binding.finish() : binding.check());
        assertEquals(List.of("stopped true false", "failed TIMED_OUT"), log);
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void aLateStopActionRunsAtOnceUnlessTheWorkWonAndALaterOneReplacesAnEarlier(Lease root) {
        Binding phased = started(owning(root));
        phased.onStop(() -> log.add("second phase"));
        phased.cancel();
        phased.onStop(() -> log.add("late"));
        Binding finished = started(owning(root));
        finished.finish();
        finished.onStop(() -> log.add("never"));
        assertEquals(List.of("second phase", "late"), log);
    }

    @Test
    void aCancelStopsTheWorkBeforeANestedBindingCanFail(Lease root) {
        Binding outer = started(owning(root));
        Binding nested = Binding.observing(outer.lease(), error -> log.add("nested failed"));
        nested.start();
        outer.onStop(nested::cancel);
        outer.cancel();
        assertEquals(List.of(), log);
        assertTrue(nested.isStopped());
    }

    @Test
    void aStopActionThatThrowsIsReportedAndTheConsumerStillFails(CancellableLease root) throws Exception {
        RuntimeException thrown = new IllegalStateException();
        started(owning(root)).onStop(() -> {
            throw thrown;
        });
        root.cancel();
        assertSame(thrown, reported.take());
        assertEquals(List.of("failed CANCELLED"), log);
    }

    @Test
    void aFencedTaskIsInterruptedBeforeTheConsumerIsFailed(CancellableLease parent) {
        Binding binding = Binding.owning(
                parent.withCancel(),
                error -> log.add("interrupted " + Thread.currentThread().isInterrupted()));
        assertTrue(binding.start());
        try (InterruptFence fence = InterruptFence.open(binding.lease())) {
            parent.cancel();
        }
        assertEquals(List.of("interrupted true"), log);
        assertFalse(Thread.interrupted());
    }

    @Test
    void onlyTheErrorsOfStoppingCountAsProvoked(Lease root) {
        for (Throwable provoked : List.of(
                Cancellations.exceptionOf(root.withTimeout(Duration.ZERO)),
                new CancellationException(),
                new InterruptedException(),
                new InterruptedIOException(),
                new ClosedByInterruptException(),
                new SocketException("Socket closed"))) {
            assertTrue(Cancellations.isProvoked(new CompletionException(provoked)), provoked.toString());
        }
        Exception cycle = new Exception();
        cycle.initCause(new Exception(cycle));
        for (Throwable unrelated :
                List.of(cycle, new IOException(), new SocketTimeoutException(), new ConnectException())) {
            assertFalse(Cancellations.isProvoked(unrelated), unrelated.toString());
        }
        assertThrows(IllegalArgumentException.class, () -> Cancellations.exceptionOf(root));
    }
}
