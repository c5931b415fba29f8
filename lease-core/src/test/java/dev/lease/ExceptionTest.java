package dev.lease;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.tck.LeaseExtension;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(LeaseExtension.class)
class ExceptionTest {
    private static String messageOf(Lease lease) {
        return assertThrows(LeaseEndedException.class, lease::ensureActive).getMessage();
    }

    @Test
    void l14_saysWhatHappenedWhereAndToWhom(Lease root, ManualClock clock) {
        Lease checkout = root.withTimeout("checkout", ofSeconds(40));
        clock.advance(ofSeconds(10));
        Lease db = checkout.withCancel().withTimeout("db", ofSeconds(60));
        String shortened = "inherited deadline: asked 60 s, got the 30 s left of \"checkout\"";
        assertEquals("Lease[\"db\", active, 30 s left, " + shortened + "]", db.toString());
        clock.advance(ofSeconds(30));

        String origin = "TIMED_OUT: lease \"checkout\" timed out (its own budget of 40 s)";
        assertEquals(origin, messageOf(checkout));
        assertEquals(origin, db.ending().orElseThrow().toException().getMessage());
        assertEquals(origin + "; inherited by lease \"db\" (" + shortened + ")", messageOf(db));
        assertEquals(messageOf(db), messageOf(db.withCancel()));
        assertEquals(origin + "; inherited by a descendant", messageOf(checkout.withCancel()));
        assertEquals("Lease[\"checkout\", ended TIMED_OUT, its own budget of 40 s]", checkout.toString());
    }

    @Test
    void l14_placesAnUnnamedLeaseAndAnInheritedDeadline(Lease root) {
        Lease timed = root.withTimeout("timed", ofMillis(250));
        CancellableLease linked = root.withCancel("request").withCancel().linkedTo(timed);
        linked.cancel();
        assertEquals(
                "CANCELLED: an unnamed lease under \"request\" was cancelled (deadline inherited from \"timed\")",
                messageOf(linked));
        assertEquals("Lease[never ends]", Lease.background().toString());
        assertEquals(
                "Lease[active, no deadline]", Lease.background().withCancel().toString());
        assertEquals(
                "Lease[active, a grace of 1.5 us]",
                root.withGrace(ofNanos(1500)).toString());
    }

    @ParameterizedTest
    @CsvSource({
        "0, 0 s",
        "999, 999 ns",
        "1000, 1 us",
        "1000000, 1 ms",
        "1234567, 1.235 ms",
        "1000000000, 1 s",
        "-2000000, -2 ms"
    })
    void l14_writesBudgetsInTheirNaturalUnit(long nanos, String text, Lease root) {
        assertTrue(root.withTimeout(ofNanos(nanos)).toString().endsWith("budget of " + text + "]"));
    }

    @Test
    void l14_aNameStaysOnItsLineAndInItsQuotes(Lease root) {
        CancellableLease lease = root.withCancel("a\"\\\n\r" + (char) 0x2028 + (char) 0x202e + "é");
        lease.close();
        assertEquals("CLOSED: lease \"a\\\"\\\\\\n\\u000d\\u2028\\u202eé\" was closed (no deadline)", messageOf(lease));
    }

    @ParameterizedTest
    @EnumSource
    void eachExceptionIsFreshAndTypedByReason(Reason reason, CancellableLease root) {
        Throwable cause = new IOException();
        root.cancel(reason, cause);
        Ending ending = root.ending().orElseThrow();
        LeaseEndedException exception = ending.toException();
        assertNotSame(exception, ending.toException());
        assertEquals(
                reason == Reason.TIMED_OUT ? DeadlineExceededException.class : LeaseCancelledException.class,
                exception.getClass());
        assertSame(cause, exception.getCause());
        assertTrue(exception.getMessage().startsWith(reason + ": "));
        assertEquals(0, exception.getSuppressed().length);
    }

    @Test
    void findLooksThroughWrappersAndSurvivesCycles(CancellableLease root) {
        root.cancel();
        Throwable wrapped = root.ending().orElseThrow().toException();
        for (int i = 0; i < 1000; i++) {
            wrapped = new CompletionException("wrapper", wrapped);
        }
        assertEquals(root.ending(), Ending.find(wrapped));
        Exception cycle = new Exception();
        cycle.initCause(new Exception(cycle));
        assertEquals(Optional.empty(), Ending.find(cycle));
    }

    @Test
    void l15_exceptionsAreSerializableAndLeasesAreNot(Lease root) throws Exception {
        CancellableLease lease = root.withCancel("job");
        lease.cancel(Reason.SHUTDOWN, new IOException("why"));
        LeaseEndedException original = lease.ending().orElseThrow().toException();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(original);
        }
        LeaseEndedException copy = (LeaseCancelledException)
                new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        assertSame(copy.ending(), copy.ending());
        assertEquals(Reason.SHUTDOWN, copy.ending().reason());
        assertEquals("why", copy.ending().cause().orElseThrow().getMessage());
        assertEquals(original.getMessage(), copy.ending().toException().getMessage());
        assertFalse(copy.ending().originatedAt(lease));
        for (Object local : List.of(lease, Lease.background(), Deadline.after(Duration.ZERO))) {
            assertFalse(local instanceof Serializable);
        }
    }

    @Test
    void l14_aLeaseWithNoNameAboveItIsCalledUnnamed() {
        CancellableLease lease = Lease.background().withCancel().withCancel();
        lease.cancel();
        assertEquals(
                "CANCELLED: an unnamed lease was cancelled (no deadline)",
                lease.ending().orElseThrow().toString());
    }

    @Test
    void l14_aLinkNamesTheParentWhoseDeadlineItHas() {
        Lease root = Lease.background(new ManualClock());
        Lease sooner = root.withTimeout("sooner", Duration.ofSeconds(1));
        Lease later = root.withTimeout("later", Duration.ofSeconds(2));
        for (CancellableLease link : List.of(sooner.linkedTo(later), later.linkedTo(sooner))) {
            link.cancel();
            String message = link.ending().orElseThrow().toString();
            assertTrue(message.endsWith("(deadline inherited from \"sooner\")"), message);
        }
    }

    @Test
    void l15_nullsAreRefusedByName(CancellableLease root, ManualClock clock) {
        Deadline deadline = Deadline.after(clock, ofSeconds(1));
        Ending ending = root.withTimeout(Duration.ZERO).ending().orElseThrow();
        refuses("clock", () -> Lease.background(null), () -> Deadline.after(null, Duration.ZERO));
        refuses(
                "name",
                () -> root.withCancel(null),
                () -> root.withTimeout(null, Duration.ZERO),
                () -> root.withDeadline(null, deadline),
                () -> Key.named(null));
        refuses("timeout", () -> root.withTimeout(null), () -> root.withTimeout("n", null));
        refuses("deadline", () -> root.withDeadline(null), () -> root.withDeadline("n", null));
        refuses("other", () -> root.linkedTo(null), () -> assertEquals(0, deadline.compareTo(null)));
        refuses("grace", () -> root.withGrace(null));
        refuses("key", () -> root.withValue(null, 1), () -> root.value(null));
        refuses("value", () -> root.withValue(Key.named("k"), null));
        refuses("listener", () -> root.onEnd(null), () -> root.onEnd(Runnable::run, null));
        refuses("executor", () -> root.onEnd(null, e -> {}));
        refuses("atMost", () -> root.await(null));
        refuses("duration", () -> root.sleep(null), () -> Deadline.after(null));
        refuses("block", () -> root.run(null), () -> root.call(null));
        refuses("cause", () -> root.cancel(null));
        refuses("reason", () -> root.cancel(null, null));
        refuses("error", () -> Ending.find(null), () -> LeaseErrors.report(null));
        refuses("lease", () -> ending.originatedAt(null));
        refuses("task", () -> clock.schedule(0, null), () -> LeaseClock.system().schedule(0, null));
        refuses("by", () -> clock.advance(null));
        refuses("handler", () -> LeaseErrors.setHandler(null));
        assertTrue(root.isActive());
    }

    private static void refuses(String parameter, Executable... calls) {
        for (Executable call : calls) {
            assertEquals(
                    parameter, assertThrows(NullPointerException.class, call).getMessage());
        }
    }
}
