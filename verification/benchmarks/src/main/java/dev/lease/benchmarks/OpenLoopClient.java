package dev.lease.benchmarks;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.lease.wire.TimeoutHeader;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Deque;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Sends requests at random times that do not depend on the answers. A request's budget runs from when it was due, so a
 * slow client counts against the result. It speaks just enough HTTP/1.1 to leave the processors to the server.
 */
final class OpenLoopClient {
    private static final int MAX_REQUESTS = 10_000;

    private final Deque<Socket> idle = new ConcurrentLinkedDeque<>();
    private final Queue<Answer> inTime = new ConcurrentLinkedQueue<>();
    private final AtomicInteger broken = new AtomicInteger();
    private final InetSocketAddress server;
    private final Duration budget;

    private record Answer(long at, long latency) {}

    /** The answers that came in time, and the requests that failed for another reason than lateness or refusal. */
    record Result(double usefulPerSecond, double medianMillis, int broken) {}

    OpenLoopClient(InetSocketAddress server, Duration budget) {
        this.server = server;
        this.budget = budget;
    }

    /** Counts the answers that arrive in the window, which follows the warm-up. */
    Result offer(double perSecond, Duration warmUp, Duration window) throws IOException {
        if (perSecond * warmUp.plus(window).toMillis() / 1000 > MAX_REQUESTS) {
            throw new IllegalArgumentException("a run may send about " + MAX_REQUESTS + " requests at most");
        }
        Random random = new Random(1);
        long start = System.nanoTime();
        long from = start + warmUp.toNanos();
        long until = from + window.toNanos();
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (long due = start; due - until < 0; due += (long) (random.nextExponential() * 1e9 / perSecond)) {
                while (due - System.nanoTime() > 0) {
                    LockSupport.parkNanos(due - System.nanoTime());
                }
                long dueAt = due;
                threads.execute(() -> ask(dueAt));
            }
        }
        for (Socket socket : idle) {
            socket.close();
        }
        long[] latencies = inTime.stream()
                .filter(answer -> answer.at - from >= 0 && answer.at - until < 0)
                .mapToLong(Answer::latency)
                .sorted()
                .toArray();
        return new Result(
                latencies.length * 1e9 / window.toNanos(),
                latencies.length == 0 ? Double.NaN : latencies[latencies.length / 2] / 1e6,
                broken.get());
    }

    private void ask(long due) {
        Socket socket = idle.pollFirst();
        try {
            // It waits longer than the budget only so that the connection can be used again.
            int patienceMillis = (int) budget.toMillis() * 3 / 2;
            if (socket == null) {
                socket = new Socket();
                socket.setTcpNoDelay(true);
                socket.setSoTimeout(patienceMillis);
                socket.connect(server, patienceMillis);
            }
            Duration left = budget.minusNanos(System.nanoTime() - due);
            if (left.isPositive() && exchange(socket, left)) {
                long now = System.nanoTime();
                if (now - due <= budget.toNanos()) {
                    inTime.add(new Answer(now, now - due));
                }
            }
            idle.addFirst(socket);
        } catch (IOException failure) {
            if (!(failure instanceof SocketTimeoutException)) {
                broken.incrementAndGet();
            }
            try {
                socket.close();
            } catch (IOException alsoFailed) {
                broken.incrementAndGet();
            }
        }
    }

    /** Whether the status was 200. No response has a body. */
    private static boolean exchange(Socket socket, Duration left) throws IOException {
        String request =
                "GET / HTTP/1.1\r\nHost: localhost\r\ngrpc-timeout: " + TimeoutHeader.GRPC.format(left) + "\r\n\r\n";
        socket.getOutputStream().write(request.getBytes(US_ASCII));
        byte[] buffer = new byte[256];
        String response = "";
        while (!response.endsWith("\r\n\r\n")) {
            int count = socket.getInputStream().read(buffer);
            if (count < 0) {
                throw new EOFException();
            }
            response += new String(buffer, 0, count, US_ASCII);
        }
        return response.startsWith("HTTP/1.1 200");
    }
}
