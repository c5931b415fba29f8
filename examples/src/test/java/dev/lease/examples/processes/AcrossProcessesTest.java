package dev.lease.examples.processes;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * One budget through three JVMs: Vert.x HTTP, gRPC, a Pekko cluster of two nodes, and a virtual thread. The tests share
 * the processes, so the one that kills a process goes last.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class AcrossProcessesTest {
    private static final Duration HOUR = Duration.ofHours(1);

    @AutoClose
    private static RemoteHop edge;

    @AutoClose
    private static RemoteHop middle;

    @AutoClose
    private static RemoteHop worker;

    @BeforeAll
    static void startAndWarmUp(@TempDir Path directory) throws Exception {
        worker = new RemoteHop(WorkerProcess.class, Long.MAX_VALUE / 2, directory);
        middle = new RemoteHop(MiddleProcess.class, Long.MIN_VALUE / 2, directory);
        edge = new RemoteHop(EdgeProcess.class, Duration.ofDays(1000).toNanos(), directory);
        worker.follow(middle);
        middle.follow(edge);
        try (Socket client = request(WorkerProcess.QUICK, HOUR)) {
            worker.await("arrived " + WorkerProcess.QUICK);
            String response = responseTo(client);
            assertTrue(response.startsWith("HTTP/1.1 200") && response.endsWith("from a virtual thread"), response);
        }
    }

    @Test
    @Order(1)
    void theBudgetShrinksAtEachHopThoughTheClocksHaveNothingInCommon() throws Exception {
        Duration previousBudget = HOUR;
        long previousTime = System.nanoTime();
        for (RemoteHop hop : List.of(edge, middle, worker)) {
            List<String> arrival = hop.await("arrived " + WorkerProcess.QUICK);
            Duration budget = Duration.parse(arrival.get(0));
            long time = Long.parseLong(arrival.get(1));

            assertTrue(budget.compareTo(previousBudget) < 0, budget + " after " + previousBudget);
            assertTrue(budget.compareTo(HOUR.minus(RemoteHop.PATIENCE)) > 0, budget + " is too little");
            assertTrue(Duration.ofNanos(time - previousTime).abs().toDays() > 365, "the clocks are too close");
            previousBudget = budget;
            previousTime = time;
        }
    }

    @Test
    @Order(2)
    void aClientThatHangsUpStopsTheLastHop() throws Exception {
        try (Socket client = request("abandoned", HOUR)) {
            worker.await("arrived abandoned");
        }
        assertEquals("CANCELLED", worker.await("stopped abandoned").getFirst());
    }

    @Test
    @Order(3)
    void whenTheMiddleIsKilledTheLastHopStopsByItsDeadline() throws Exception {
        Duration budget = Duration.ofSeconds(6);
        try (Socket client = request("orphaned", budget)) {
            Duration granted = Duration.parse(worker.await("arrived orphaned").getFirst());
            middle.kill();
            String response = responseTo(client);
            List<String> stop = worker.await("stopped orphaned");

            assertTrue(response.startsWith("HTTP/1.1 500"), "the kill must come before the deadline: " + response);
            assertTrue(granted.compareTo(budget) < 0, granted + " of " + budget);
            assertEquals("TIMED_OUT", stop.get(0));
            assertTrue(Duration.parse(stop.get(1)).isPositive(), "a step of work began after the deadline");
        }
    }

    private static Socket request(String name, Duration budget) throws IOException, InterruptedException {
        Socket client = new Socket(InetAddress.getLoopbackAddress(), edge.port());
        client.setSoTimeout((int) RemoteHop.PATIENCE.toMillis());
        String head = "GET /" + name + " HTTP/1.1\r\nHost: edge\r\nConnection: close\r\nGrpc-Timeout: "
                + budget.toSeconds() + "S\r\n\r\n";
        client.getOutputStream().write(head.getBytes(US_ASCII));
        return client;
    }

    private static String responseTo(Socket client) throws IOException {
        return new String(client.getInputStream().readAllBytes(), US_ASCII);
    }
}
