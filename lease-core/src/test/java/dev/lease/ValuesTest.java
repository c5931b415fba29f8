package dev.lease;

import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class ValuesTest {
    private static final Key<String> USER = Key.named("user");

    @Test
    void l13_theNearestValueWinsAndOutlivesTheEnd(CancellableLease root) {
        Lease outer = root.withValue(USER, "outer");
        Lease inner = outer.withCancel().withValue(USER, "inner").withTimeout(ofSeconds(1));
        root.cancel();
        assertEquals(Optional.of("inner"), inner.value(USER));
        assertEquals(Optional.of("outer"), outer.value(USER));
        assertEquals(Optional.empty(), root.value(USER));
        assertEquals(Optional.empty(), inner.value(Key.named("user")));
        assertEquals("user", USER.toString());
    }

    @Test
    void l13_manyKeysKeepTheirOwnValues() {
        List<Key<Integer>> keys =
                Stream.generate(() -> Key.<Integer>named("k")).limit(500).toList();
        Lease lease = Lease.background();
        for (int i = 0; i < 1000; i++) {
            lease = lease.withValue(keys.get(i * 7 % 500), i);
        }
        for (int i = 500; i < 1000; i++) {
            assertEquals(Optional.of(i), lease.value(keys.get(i * 7 % 500)));
        }
    }

    @Test
    void l13_aLinkTakesValuesFromTheReceiverOnly(Lease root) {
        Lease other = root.withValue(USER, "other").withCancel();
        assertEquals(Optional.empty(), root.linkedTo(other).value(USER));
        assertEquals(Optional.of("other"), other.linkedTo(root).value(USER));
    }

    @Test
    void l13_detachedKeepsValuesAndClockAndNothingElse(CancellableLease root, ManualClock clock) {
        Lease detached = root.withTimeout(ofSeconds(1)).withValue(USER, "kept").detached();
        root.cancel();
        assertTrue(detached.isActive());
        assertSame(detached, detached.ensureActive());
        assertEquals(Optional.empty(), detached.deadline());
        assertEquals(Optional.of("kept"), detached.value(USER));
        assertSame(clock, detached.clock());
    }

    @Test
    void l13_valuesAreNeverPrinted(CancellableLease root) {
        Lease lease = root.withValue(USER, "secret");
        Lease child = lease.withCancel();
        root.cancel();
        String printed = lease + " " + child + LeaseTree.of(child)
                + LeaseTree.of(child).toMermaid() + assertThrows(LeaseEndedException.class, child::ensureActive);
        assertFalse(printed.contains("secret"), printed);
    }

    @Test
    void l13_aStayClosedAfterTheOutermostChangesNothingHoweverManyWereOpen(Lease root) {
        Registration[] stays = new Registration[1000];
        for (int i = 0; i < stays.length; i++) {
            stays[i] = root.makeCurrent();
        }
        for (Registration stay : stays) {
            stay.close();
            assertSame(Lease.background(), Lease.current());
        }
    }

    @Test
    void aLeaseWithAValueGivesNoPowerToCancel(Lease root) {
        assertFalse(root.withValue(USER, "x") instanceof CancellableLease);
    }

    @Test
    void currentFollowsNestedBlocksOnThisThreadOnly(Lease root) throws Exception {
        Lease inner = root.withCancel();
        root.call(() -> {
            assertThrows(
                    IOException.class,
                    () -> inner.call(() -> {
                        assertSame(inner, Lease.current());
                        throw new IOException();
                    }));
            Lease.background().run(() -> assertSame(Lease.background(), Lease.current()));
            assertSame(Lease.background(), Threads.start(Lease::current).result());
            assertSame(root, Lease.current());
            return null;
        });
        assertSame(Lease.background(), Lease.current());
        assertSame(root, root.call(Lease::current));
    }

    @Test
    void makeCurrentIsUndoneOnceAndOnItsOwnThread(Lease root) {
        Registration stay = root.makeCurrent();
        ExecutionException elsewhere = assertThrows(ExecutionException.class, Threads.start(stay::remove)::result);
        assertInstanceOf(IllegalStateException.class, elsewhere.getCause());
        assertSame(root, Lease.current());
        assertTrue(stay.remove());
        assertFalse(stay.remove());
        assertSame(Lease.background(), Lease.current());
    }
}
