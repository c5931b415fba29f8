package dev.lease.loom;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.fixtures.ChildJvm;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Asks the flight recorder of a child JVM whether any task blocked while pinned. Two threads there sleep in a class
 * initialiser and in a monitor on purpose, to show that it would have seen.
 */
class PinningTest {
    private static final List<String> IN_INITIALISER = List.of("pinned in initialiser");
    private static final List<String> IN_BOTH = List.of("pinned in initialiser", "pinned in monitor");

    @TempDir
    Path folder;

    @Test
    @EnabledIfSystemProperty(named = "expected.jdk", matches = "\\d+")
    void theProfileWasGivenTheJdkThatItIsFor() {
        assertEquals(Integer.getInteger("expected.jdk"), Runtime.version().feature());
    }

    @Test
    void aHundredThousandSleepersAreCancelledAndJoinedWithoutPinningACarrier() throws Exception {
        List<String> output = cancelSleepers(100_000);
        assertEquals(
                Runtime.version().feature() < 24 ? IN_BOTH : IN_INITIALISER,
                events(output, "pinned "),
                excerpt(output));
        assertEquals(List.of(), events(output, "contended "), excerpt(output));
    }

    /**
     * The legacy locking mode makes monitors pin, as they do before JDK 24. A thread may then hold its carrier while it
     * waits to enter one of the core's brief critical sections, but none may sleep or park in one.
     */
    @Test
    @EnabledForJreRange(minVersion = 24, maxVersion = 25)
    void nothingParksInsideAMonitorWhereMonitorsPin() throws Exception {
        List<String> output = cancelSleepers(10_000, "-XX:LockingMode=1");
        assertEquals(IN_BOTH, events(output, "pinned "), excerpt(output));
    }

    private List<String> cancelSleepers(int count, String... options) throws Exception {
        List<String> command = new ArrayList<>(List.of(options));
        command.addAll(List.of("-Xmx1g", "-XX:+UseParallelGC", "-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(
                SleepingTasks.class.getName(), folder.resolve("pins.jfr").toString(), String.valueOf(count)));
        ChildJvm.Exit exit = ChildJvm.exitOf(folder, command);
        List<String> output = exit.output().lines().toList();
        assertEquals(0, exit.status(), excerpt(output));
        assertTrue(output.contains("cancelled " + count), excerpt(output));
        return output;
    }

    private static List<String> events(List<String> output, String kind) {
        return output.stream()
                .filter(line -> line.startsWith(kind))
                .distinct()
                .sorted()
                .limit(5)
                .toList();
    }

    private static String excerpt(List<String> output) {
        return String.join("\n", output.subList(0, Math.min(80, output.size())));
    }
}
