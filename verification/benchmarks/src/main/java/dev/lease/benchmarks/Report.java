package dev.lease.benchmarks;

import java.nio.file.Path;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Measures Lease and each peer in turn, and prints the tables of {@code docs/performance.md}. */
public final class Report {
    private final Jmh jmh = new Jmh();
    private final Pattern rows;

    private Report(Pattern rows) {
        this.rows = rows;
    }

    /**
     * Runs the report.
     *
     * @param args optionally, a regular expression that picks rows by their first column
     */
    public static void main(String[] args) {
        System.out.printf(
                "%s %s, %s, %d processors%n",
                System.getProperty("java.vm.name"),
                Runtime.version(),
                System.getProperty("os.arch"),
                Runtime.getRuntime().availableProcessors());
        Report report = new Report(Pattern.compile(args.length == 0 ? "." : args[0]));
        report.ratios();
        report.limits();
        if (report.rows.matcher("limiter: overload").find()) {
            Overload.report(Path.of(System.getProperty("bench.chart", "overload.svg")));
        }
    }

    private void ratios() {
        System.out.printf("%n| Work | Lease | Peer | Peer's cost | Ratio | Target |%n|---|---|---|---|---|---|%n");
        timed("`isActive`, 8 levels down", "checkDeep", "gRPC `Context.isCancelled`", "checkDeepGrpc", 0.15);
        timed("`isActive` with a deadline", "checkTimed", "one `System.nanoTime`", "nanoTime", 1.3);
        timed("`withCancel`, close", "withCancel", "gRPC `withCancellation`", "withCancelGrpc", 1.0);
        timed("`withTimeout`, close", "withTimeout", "Netty `HashedWheelTimer`", "withTimeoutNetty", 0.9);
        timed("`withTimeout`, listen, remove, close", "listen", "`CompletableFuture.orTimeout`", "listenFuture", 0.7);
        timed("listen, two threads on one parent", "listenContended", "the same", "listenContendedFuture", 0.8);
        ratio(
                "listen, two threads: the slowest fork",
                () -> jmh.slowestFork("listenContended"),
                "Lease on one thread",
                () -> jmh.nanos("listen"),
                1.3);
        timed("listen, 1,000,000 siblings", "listenCrowded", "Lease with 10,000", "listen", 2.0);
        timed("`withTimeout`, bind and run a `Mono`, close", "mono", "`Mono.timeout`", "monoTimeout", 0.15);
        single();
        timed("three nested `defer…` bridges", "chain", "each library's own timeout", "chainTimeouts", 0.3);
        timed("each item of a bound `Flux`", "fluxItem", "`takeUntilOther`", "fluxItemTakeUntilOther", 0.5);
        timed("each item of a bound `Flowable`", "flowableItem", "`takeUntil`", "flowableItemTakeUntil", 1.0);
        iterated("`Flowable`", "iterateFlowable", "`blockingIterable`");
        iterated("`Flux`", "iterateFlux", "`toIterable`");
        timed("a JDBC query of H2 in memory, with no lease", "statement", "H2 unwrapped", "statementBare", 1.1);
        timed("a JDBC query of H2 in memory, under a lease", "statementUnderLease", "the same", "statementBare", 2.0);
        timed("limiter: acquire a free permit, close", "permit", "fair `Semaphore`", "permitSemaphore", 2.0);
        timed(
                "limiter: the same with a deadline",
                "permitTimed",
                "its timed `tryAcquire`",
                "permitTimedSemaphore",
                2.0);
        ratio(
                "cancel 1,000,000 listening children",
                () -> jmh.fanOutMillis("lease"),
                "gRPC `Context`",
                () -> jmh.fanOutMillis("grpc"),
                0.7);
        ratio(
                "heap for a lease with a deadline and a listener",
                () -> Probes.heapPerChild(Subject::lease),
                "gRPC `Context`",
                () -> Probes.heapPerChild(Subject::grpc),
                0.5);
        lateness("a deadline's lateness, median", 50);
        lateness("a deadline's lateness, p99", 99);
    }

    private void limits() {
        System.out.printf("%n| Work | Lease | Limit |%n|---|---|---|%n");
        limit("lateness at p99 while a listener blocks for 1 s", () -> Probes.lateness(Subject::lease, 99, true), 20);
        limit("allocated by `isActive`, deep", () -> jmh.bytes("checkDeep"), 0);
        limit("allocated by `isActive`, timed", () -> jmh.bytes("checkTimed"), 0);
        limit("allocated by `bind` under `background()`", () -> jmh.bytes("bindBackground"), 0);
        limit("idle for 5 s with deadlines pending", Probes::idleWakeUps, 0);
    }

    /** Its peer varies most between runs, so it may be judged by the least that the specification lets it cost. */
    private void single() {
        String work = "the same for a `Single`";
        if (rows.matcher(work).find()) {
            Figure lease = jmh.nanos("single");
            Figure other = jmh.nanos("singleTimeout");
            double allowed =
                    1.1 * (jmh.nanos("listen").value() + jmh.nanos("nanoTime").value());
            String target = "0.35, or " + new Figure(allowed, "ns");
            print(
                    work,
                    lease,
                    "`Single.timeout`",
                    other,
                    target,
                    lease.value() <= Math.max(0.35 * other.value(), allowed));
        }
    }

    private void iterated(String type, String ours, String peer) {
        String work = "each item of `iterate` over a " + type;
        timed(work, ours, peer, ours + "Peer", 1.0);
        timed(work + " on another thread", ours + "Elsewhere", peer, ours + "ElsewherePeer", 1.0);
    }

    private void timed(String work, String ours, String peer, String theirs, double target) {
        ratio(work, () -> jmh.nanos(ours), peer, () -> jmh.nanos(theirs), target);
    }

    private void ratio(String work, Supplier<Figure> ours, String peer, Supplier<Figure> theirs, double target) {
        if (rows.matcher(work).find()) {
            Figure lease = ours.get();
            Figure other = theirs.get();
            print(work, lease, peer, other, String.valueOf(target), lease.value() / other.value() <= target);
        }
    }

    private void lateness(String work, int percentile) {
        if (rows.matcher(work).find()) {
            Figure lease = Probes.lateness(Subject::lease, percentile, false);
            Figure other = Probes.lateness(Subject::grpc, percentile, false);
            boolean met = lease.value() - lease.error() <= other.value() + other.error();
            print(work, lease, "gRPC `Context`", other, "1.0, to within noise", met);
        }
    }

    private static void print(String work, Figure lease, String peer, Figure other, String target, boolean met) {
        System.out.printf(
                Locale.ROOT,
                "| %s | %s | %s | %s | %.2f | %s%s |%n",
                work,
                lease,
                peer,
                other,
                lease.value() / other.value(),
                target,
                met ? "" : ", **missed**");
    }

    /** JMH's own allocations show as a small fraction of a byte, so the figure is rounded before it is judged. */
    private void limit(String work, Supplier<Figure> ours, long limit) {
        if (rows.matcher(work).find()) {
            Figure lease = ours.get();
            System.out.printf(
                    "| %s | %s | %d%s |%n",
                    work, lease, limit, Math.round(lease.value()) <= limit ? "" : ", **missed**");
        }
    }
}
