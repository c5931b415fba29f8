package dev.lease.benchmarks;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs one benchmark at a time, in forked JVMs, and each only once however many rows use it. */
final class Jmh {
    private static final int FORKS = Integer.getInteger("bench.forks", 3);

    /** JMH uses {@code Unsafe}, and each fork's warning about that would bury the tables. */
    private static final String[] QUIET_UNSAFE =
            Runtime.version().feature() >= 23 ? new String[] {"--sun-misc-unsafe-memory-access=allow"} : new String[0];

    private final Map<String, RunResult> results = new HashMap<>();

    Figure nanos(String method) {
        return figure(average(method).getPrimaryResult(), "ns");
    }

    Figure slowestFork(String method) {
        return new Figure(
                average(method).getBenchmarkResults().stream()
                        .mapToDouble(fork -> fork.getPrimaryResult().getScore())
                        .max()
                        .orElseThrow(),
                "ns");
    }

    Figure bytes(String method) {
        return figure(
                Objects.requireNonNull(average(method).getSecondaryResults().get("gc.alloc.rate.norm")), "B");
    }

    Figure fanOutMillis(String library) {
        RunResult result = run(options("cancel")
                .param("library", library)
                .mode(Mode.SingleShotTime)
                .timeUnit(TimeUnit.MILLISECONDS)
                .warmupIterations(4)
                .measurementIterations(6));
        return figure(result.getPrimaryResult(), "ms");
    }

    private RunResult average(String method) {
        return results.computeIfAbsent(
                method,
                key -> run(options(method)
                        .mode(Mode.AverageTime)
                        .timeUnit(TimeUnit.NANOSECONDS)
                        .addProfiler(GCProfiler.class)
                        .warmupTime(TimeValue.milliseconds(400))
                        .measurementIterations(5)
                        .measurementTime(TimeValue.milliseconds(300))));
    }

    private static ChainedOptionsBuilder options(String method) {
        return new OptionsBuilder()
                .include("Benchmarks\\." + method + "$")
                .forks(FORKS)
                .jvmArgs("-Xms2g", "-Xmx2g", "-XX:+AlwaysPreTouch")
                .jvmArgsAppend(QUIET_UNSAFE)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
    }

    private static RunResult run(ChainedOptionsBuilder options) {
        try {
            return new Runner(options.build()).runSingle();
        } catch (RunnerException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Figure figure(Result<?> result, String unit) {
        return new Figure(result.getScore(), result.getScoreError(), unit);
    }
}
