package dev.lease.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;

/** Offers a service more than it can do, behind each kind of limit, and counts the answers that come in time. */
final class Overload {
    private static final int PERMITS = 4;
    private static final Duration WORK = Duration.ofMillis(20);
    private static final Duration BUDGET = Duration.ofMillis(200);
    private static final double CAPACITY = PERMITS * 1000.0 / WORK.toMillis();
    private static final List<Double> LOADS = List.of(0.8, 1.2, 2.0, 4.0, 10.0);

    /** The best setting for a peer: it is told how long the work takes, and keeps as much again in hand. */
    private static final Duration RESERVE = WORK.multipliedBy(2);

    private static final Duration WINDOW = Duration.ofMillis(Integer.getInteger("bench.overload.millis", 2000));

    private Overload() {}

    /** Prints a table, and draws the chart. */
    static void report(Path chart) {
        Map<String, Supplier<Admission>> contenders = new LinkedHashMap<>();
        contenders.put("No deadline", () -> Admission.untimedSemaphore(PERMITS));
        contenders.put("Semaphore, waits for the time left", () -> Admission.timedSemaphore(PERMITS, Duration.ZERO));
        contenders.put("Semaphore, tuned to the work", () -> Admission.timedSemaphore(PERMITS, RESERVE));
        contenders.put("LifoBlockingLimiter, tuned to the work", () -> Admission.netflixLifo(PERMITS, RESERVE));
        contenders.put("LeaseLimiter", () -> Admission.leaseLimiter(PERMITS));
        String setting =
                "%d permits, %d ms of work, %d ms budgets".formatted(PERMITS, WORK.toMillis(), BUDGET.toMillis());

        System.out.printf("%nShare of capacity that gave answers in time, and their median latency (%s):%n%n", setting);
        System.out.print("| Offered load |");
        LOADS.forEach(load -> System.out.printf(Locale.ROOT, " %.1f |", load));
        System.out.printf("%n|---|%s%n", "---|".repeat(LOADS.size()));
        try {
            for (Supplier<Admission> contender : contenders.values()) {
                run(contender.get(), 10, WINDOW.dividedBy(5)); // for the JIT compiler
            }
            Map<String, List<Double>> shares = new LinkedHashMap<>();
            for (Map.Entry<String, Supplier<Admission>> contender : contenders.entrySet()) {
                shares.put(contender.getKey(), printRow(contender.getKey(), contender.getValue()));
            }
            Files.writeString(chart, OverloadChart.svg(setting, LOADS, shares));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<Double> printRow(String name, Supplier<Admission> contender) throws IOException {
        List<Double> shares = new ArrayList<>();
        System.out.print("| " + name + " |");
        for (double load : LOADS) {
            OpenLoopClient.Result result = run(contender.get(), load, WINDOW);
            double share = result.usefulPerSecond() / CAPACITY;
            shares.add(share);
            System.out.printf(
                    Locale.ROOT,
                    " %.0f%%%s%s%s |",
                    100 * share,
                    share == 0 ? "" : String.format(Locale.ROOT, ", %.0f ms", result.medianMillis()),
                    name.equals("LeaseLimiter") && load > 1 && share < 0.95 ? ", **missed**" : "",
                    result.broken() == 0 ? "" : ", **" + result.broken() + " connections broke**");
        }
        System.out.println();
        return shares;
    }

    private static OpenLoopClient.Result run(Admission admission, double load, Duration window) throws IOException {
        try (LimitedService service = new LimitedService(admission, WORK)) {
            return new OpenLoopClient(service.address(), BUDGET)
                    .offer(load * CAPACITY, window.multipliedBy(2).dividedBy(5), window);
        }
    }
}
