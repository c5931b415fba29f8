package dev.lease.examples.processes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * A child JVM's side of the test: a clock of its own, and lines to and from the test. The process ends when its input
 * does, so it cannot outlive the test's JVM.
 */
final class Hop {
    static final String HOST = "127.0.0.1";
    static final String EVENT = "event ";

    private final CompletableFuture<Integer> nextPort = new CompletableFuture<>();
    private final Lease root;

    /** On one machine every JVM's {@code nanoTime} agrees, which would hide a deadline sent as a point in time. */
    private record ShiftedClock(long shift) implements LeaseClock {
        @Override
        public long nanoTime() {
            return System.nanoTime() + shift;
        }

        @Override
        public Registration schedule(long dueNanoTime, Runnable task) {
            return LeaseClock.system().schedule(dueNanoTime - shift, task);
        }
    }

    Hop(String[] arguments) {
        root = Lease.background(new ShiftedClock(Long.parseLong(arguments[0])));
        Thread.ofPlatform().name("input").start(this::readInput);
    }

    Lease root() {
        return root;
    }

    /** Waits to be told where the next hop listens. */
    int nextPort() {
        return nextPort.join();
    }

    void arrived(String request, Lease lease) {
        report(
                "arrived",
                request,
                lease.remaining().orElseThrow(),
                lease.clock().nanoTime());
    }

    void report(Object... words) {
        System.out.println(EVENT + Arrays.stream(words).map(String::valueOf).collect(Collectors.joining(" ")));
    }

    private void readInput() {
        try (BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
            input.lines().forEach(line -> nextPort.complete(Integer.valueOf(line)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Runtime.getRuntime().halt(0);
        }
    }
}
