package dev.lease.examples.quote;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.fixtures.ChildJvm;
import dev.lease.fixtures.ChildJvm.Exit;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The demo as a process of its own. */
class DemoTest {
    /** The first request loads four runtimes on the event loop. On a busy machine that outlasts Vert.x's two seconds. */
    private static final String NO_WARNING_OF_A_SLOW_START =
            "-Dorg.slf4j.simpleLogger.log.io.vertx.core.impl.BlockedThreadChecker=error";

    @TempDir
    Path folder;

    private static List<String> arguments(String port) {
        return List.of(
                "@src/main/demo.options",
                NO_WARNING_OF_A_SLOW_START,
                "-Ddemo.port=" + port,
                "-cp",
                System.getProperty("java.class.path"),
                Demo.class.getName());
    }

    private Exit run(String port) throws IOException, InterruptedException {
        return ChildJvm.exitOf(folder, arguments(port));
    }

    @Test
    void showsTheThreeCasesAndNothingElse() throws Exception {
        Exit result = run("");
        assertEquals(0, result.status(), result.output());
        String[] parts = result.output().split("\\R\\R", -1);
        assertEquals(4, parts.length, result.output());
        assertEquals(1, parts[0].lines().count(), result.output());
        assertCase(parts[1], Reason.CLOSED, "gets 200 .*");
        assertCase(parts[2], Reason.TIMED_OUT, "gets 504 .*");
        assertCase(parts[3], Reason.CANCELLED, "hangs up");
    }

    /** How far in a request gets before a real deadline depends on the machine, so the hops are not counted here. */
    private static void assertCase(String text, Reason reason, String client) {
        String event = " +[0-9.]+ ms  (client +" + client + "|innermost task +stopped|[A-Za-z. ]+ " + reason + ")\\R";
        assertTrue(text.strip().matches("\\d\\. .*\\R(" + event + ")+ +Nothing is left running\\."), text);
        assertTrue(text.contains(" ms  client "), text);
    }

    @Test
    void withAPortItServesUntilItIsStopped() throws Exception {
        Path output = folder.resolve("output");
        Process demo = ChildJvm.start(output, arguments("0"));
        try (CancellableLease patience = Lease.background().withTimeout(Duration.ofSeconds(90))) {
            while (!Files.readString(output).contains("Ctrl-C")) {
                assertTrue(demo.isAlive() && patience.sleep(Duration.ofMillis(20)), Files.readString(output));
            }
            URI stats = URI.create(Files.readString(output).split(" ", -1)[2] + "/stats");
            try (InputStream body = stats.toURL().openStream()) {
                assertEquals("{\"inFlight\":0}\n", new String(body.readAllBytes(), StandardCharsets.UTF_8));
            }
            demo.destroy();
            assertTrue(demo.waitFor(30, SECONDS), "the demo did not stop");
        } finally {
            demo.destroyForcibly();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"http", "-1", "65536"})
    void aBadPortIsRefused(String port) throws Exception {
        Exit result = run(port);
        assertEquals(2, result.status());
        assertTrue(result.output().startsWith("demo.port must be a number"), result.output());
    }

    @Test
    void aBusyPortIsRefusedInOneLine() throws Exception {
        try (ServerSocket busy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Exit result = run(Integer.toString(busy.getLocalPort()));
            assertEquals(2, result.status());
            assertTrue(
                    result.output().strip().matches("Cannot listen on 127.0.0.1:" + busy.getLocalPort() + ": .*"),
                    result.output());
        }
    }
}
