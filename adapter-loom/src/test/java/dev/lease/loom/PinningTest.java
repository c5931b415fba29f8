package dev.lease.loom;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Asks the flight recorder whether any task parked while pinned. Two threads pin themselves on purpose, to show that it
 * would have seen. Monitors stopped pinning in JDK 24, but on 24 and 25 the legacy locking mode brings that back, so
 * that the result holds for 21 too.
 */
class PinningTest {
    private static final int JDK = Runtime.version().feature();

    @Test
    void aHundredThousandSleepersAreCancelledAndJoinedWithoutPinningACarrier(@TempDir Path folder) throws Exception {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        if (JDK == 24 || JDK == 25) {
            command.add("-XX:LockingMode=1");
        }
        command.addAll(List.of(
                "-Xmx1g",
                "-XX:+UseParallelGC",
                "-cp",
                System.getProperty("java.class.path"),
                SleepingTasks.class.getName(),
                folder.resolve("pins.jfr").toString()));
        Path output = folder.resolve("output");
        Process child = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertTrue(child.waitFor(110, SECONDS), "the sleepers were not joined");
        } finally {
            child.destroyForcibly();
        }

        List<String> lines = Files.readAllLines(output);
        String excerpt = String.join("\n", lines.subList(0, Math.min(80, lines.size())));
        assertEquals(0, child.exitValue(), excerpt);
        assertTrue(lines.contains("cancelled " + SleepingTasks.COUNT), excerpt);
        assertEquals(
                JDK <= 25 ? List.of("pinned in initialiser", "pinned in monitor") : List.of("pinned in initialiser"),
                lines.stream()
                        .filter(line -> line.startsWith("pinned "))
                        .distinct()
                        .sorted()
                        .limit(5)
                        .toList(),
                excerpt);
    }
}
