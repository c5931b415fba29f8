package dev.lease.examples.migration;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.fixtures.ChildJvm;
import dev.lease.loom.LoomLeases;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnJre;
import org.junit.jupiter.api.io.TempDir;

/** A preview API belongs to one release of the JDK, so its example runs from source, in a JVM of its own. */
@EnabledOnJre(versions = 25)
class ScopedQuotesTest {
    private static final String SOURCE = "src/jdk25/java/dev/lease/examples/migration/ScopedQuotes.java";

    private static List<String> output;

    @BeforeAll
    static void launch(@TempDir Path folder) throws Exception {
        String classPath = ChildJvm.location(Lease.class) + File.pathSeparator + ChildJvm.location(LoomLeases.class);
        output = ChildJvm.run(folder, List.of("--enable-preview", "--source", "25", "-cp", classPath, SOURCE))
                .lines()
                .toList();
    }

    @Test
    void aScopeUnderALeaseGivesItsResult() {
        assertPrinted("success: 4");
    }

    @Test
    void aFailureIsUnwrappedAndStopsASiblingThatOnlyPollsItsLease() {
        assertPrinted("failure: java.io.IOException: outage");
    }

    @Test
    void theLeasesEndStopsTheOwnerAndEveryForkAndLeavesNoInterrupt() {
        assertPrinted("cancel: CANCELLED, interrupted false");
    }

    @Test
    void aScopedValueReachesForksButMustBeBoundAgainInATask() {
        assertPrinted("fork inherits: 1");
        assertPrinted("task inherits: false");
        assertPrinted("rebound: true");
    }

    @Test
    void aForkDoesNotInheritTheCurrentLease() {
        assertPrinted("current in fork: 0");
    }

    @Test
    void aListenerSeesTheBindingOfWhoeverEndedTheLease() {
        assertPrinted("listener sees: the canceller's");
    }

    @Test
    void bindingBetweenOpenAndForkIsRefused() {
        assertPrinted("bound after open: refused");
    }

    private static void assertPrinted(String line) {
        assertTrue(output.contains(line), () -> String.join("\n", output));
    }
}
