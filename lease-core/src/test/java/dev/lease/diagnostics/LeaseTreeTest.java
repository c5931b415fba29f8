package dev.lease.diagnostics;

import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.tck.LeaseExtension;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class LeaseTreeTest {
    @AfterEach
    void switchOff() {
        LeaseDiagnostics.setTracking(false);
    }

    @Test
    void showsWatchedLeasesWithTheirBudgets(Lease root, ManualClock clock) {
        try (CancellableLease request = root.withTimeout("request", ofSeconds(30))) {
            clock.advance(ofSeconds(1));
            request.withTimeout("db", ofSeconds(60)).onEnd(ending -> {});
            assertTrue(request.withCancel("unwatched").isActive());
            clock.advance(ofSeconds(2));
            assertEquals("""
                    "request" active, its own budget of 30 s, 27 s left, age 3 s, 0 listeners
                      "db" active, inherited deadline: asked 60 s, got the 29 s left of "request", 27 s left, age 2 s, 1 listener
                    """, LeaseTree.of(request.withValue(Key.named("k"), 1)).toString());
        }
    }

    @Test
    void trackingShowsUnwatchedLeasesUntilTheyAreClosed(ManualClock clock) {
        LeaseDiagnostics.setTracking(true);
        Lease background = Lease.background(clock);
        CancellableLease first = background.withCancel("first");
        clock.advance(ofSeconds(1));
        CancellableLease second = background.withCancel("second");
        clock.advance(ofSeconds(1));
        CancellableLease link = second.linkedTo(first);
        assertEquals(2, LeaseTree.of(second).size());
        first.cancel();
        clock.advance(ofSeconds(1));
        assertEquals("""
                (background)
                  "second" active, no deadline, age 2 s, 0 listeners
                    (unnamed) CANCELLED, no deadline, age 0 s, 0 listeners
                  "first" CANCELLED, no deadline, age 2 s, 0 listeners
                """, LeaseTree.of(background).toString());
        link.close();
        second.close();
        assertEquals("(background)\n", LeaseTree.of(background).toString());
    }

    @Test
    void summarisesWideAndDeepTrees(CancellableLease root) {
        Lease deepest = root;
        for (int i = 0; i < 10_000; i++) {
            deepest = deepest.withCancel();
        }
        deepest.onEnd(ending -> {});
        for (int i = 0; i < 1000; i++) {
            root.withCancel().onEnd(ending -> {});
        }
        LeaseTree tree = LeaseTree.of(root);
        root.close();
        assertEquals(List.of(11_001, 1001), List.of(tree.size(), tree.listeners()));
        assertTrue(tree.toString().lines().count() <= 202);
        assertTrue(tree.toString().contains("\n  ... "), tree.toString());
        assertTrue(tree.toMermaid().contains("n0 -.-> more0[\"... "));
    }

    @Test
    void namesStayTextInBothForms(Lease root) {
        try (CancellableLease top = root.withCancel("a\"]\n<b>#`")) {
            top.withCancel("b").onEnd(ending -> {});
            LeaseTree tree = LeaseTree.of(top);
            assertEquals(2, tree.toString().lines().count());
            assertEquals("""
                    flowchart TD
                      n0["#34;a#92;#34;#93;#92;n#60;b#62;#35;#96;#34; active, no deadline, 0 listeners"]
                      n0 --> n1["#34;b#34; active, no deadline, 1 listener"]
                    """, tree.toMermaid());
        }
    }
}
