package dev.lease.jdk;

import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.jdk.Outcomes.assertEndedAs;
import static dev.lease.jdk.Outcomes.inThread;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.fixtures.Waits;
import java.io.BufferedReader;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class ShutdownLeaseTest {
    private static final int SIGINT = 2;
    private static final int SIGTERM = 15;

    private Process process;
    private BufferedReader output;

    @AfterEach
    void kill() {
        if (process != null) {
            process.destroyForcibly();
        }
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void sigtermEndsTheLeaseAndTheJvmWaitsForTheCleanUp() throws Exception {
        start("cooperate");
        assertEquals("ready", nextLine());
        process.toHandle().destroy();
        assertCleansUpAndExitsBy(SIGTERM);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void ctrlCDoesTheSame() throws Exception {
        // A build that was started in the background passes SIGINT on as ignored, and a JVM respects that.
        start("cooperate", "env", "--default-signal=INT");
        assertEquals("ready", nextLine());
        assertEquals(
                0,
                new ProcessBuilder("sh", "-c", "kill -INT " + process.pid())
                        .start()
                        .waitFor());
        assertCleansUpAndExitsBy(SIGINT);
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void anApplicationThatIgnoresItsLeaseExitsAfterTheGrace() throws Exception {
        start("ignore");
        assertEquals("ready", nextLine());
        long signalled = System.nanoTime();
        process.toHandle().destroy();
        assertExits(128 + SIGTERM);
        assertTrue(
                System.nanoTime() - signalled >= ShutdownApplication.SHORT_GRACE.toNanos(), "the grace was cut short");
    }

    @Test
    void anApplicationOnJavaBaseAloneRunsAndIsNotHeldOnceFinished() throws Exception {
        start("finish");
        assertEquals("[2, 4]", nextLine());
        assertEquals("subscribed", nextLine());
        assertEquals("CLOSED", nextLine());
        assertExits(0);
    }

    @Test
    void theLeaseFollowsItsParent() {
        CancellableLease parent = Lease.background().withCancel();
        try (ShutdownLease owner = ShutdownLease.open(parent, Duration.ZERO)) {
            parent.cancel();
            assertEndedAs(Reason.CANCELLED, owner.lease());
        }
    }

    @Test
    void aNegativeGraceIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> ShutdownLease.open(Duration.ofNanos(-1)));
    }

    private void assertCleansUpAndExitsBy(int signal) throws Exception {
        assertEquals("SHUTDOWN SHUTDOWN", nextLine());
        assertFalse(process.waitFor(400, MILLISECONDS), "the JVM did not wait");
        process.getOutputStream().write('!');
        process.getOutputStream().flush();
        assertEquals("cleaned !", nextLine());
        assertEquals("late SHUTDOWN", nextLine());
        assertExits(128 + signal);
    }

    private void start(String behaviour, String... launcher) throws Exception {
        List<String> command = new ArrayList<>(List.of(launcher));
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("--limit-modules", "java.base", "-XX:TieredStopAtLevel=1", "-cp"));
        command.add(locationOf(Lease.class) + File.pathSeparator + locationOf(ShutdownApplication.class));
        command.addAll(List.of(ShutdownApplication.class.getName(), behaviour));
        process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        output = process.inputReader(UTF_8);
    }

    private String nextLine() throws Exception {
        return resultOf(inThread(output::readLine));
    }

    private void assertExits(int status) throws InterruptedException {
        assertTrue(process.waitFor(Waits.PATIENCE_SECONDS, SECONDS), "the JVM is still running");
        assertEquals(status, process.exitValue());
    }

    private static Path locationOf(Class<?> type) throws Exception {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    }
}
