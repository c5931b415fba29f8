package dev.lease.stress;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openjdk.jcstress.infra.Status;
import org.openjdk.jcstress.infra.collectors.DiskReadCollector;
import org.openjdk.jcstress.infra.collectors.TestResult;
import org.openjdk.jcstress.infra.grading.TestGrading;
import org.openjdk.jcstress.infra.runners.TestList;

/**
 * Runs jcstress and reads its results back. Its exit code is not enough: it is zero for a test that never ran.
 */
public final class Races {
    static final String PLANTED = "PlantedRace";

    /** How often a test ran, and the outcomes or errors that it should not have had. */
    record Verdict(long samples, Set<String> faults) {}

    private Races() {}

    /**
     * Runs every race, and fails unless all pass and the planted one is caught.
     *
     * @param args none
     * @throws Exception if jcstress cannot be run
     */
    public static void main(String[] args) throws Exception {
        boolean sound = true;
        for (Map.Entry<String, Verdict> test :
                run(".", "-iters", "2", "-time", "200").entrySet()) {
            Verdict verdict = test.getValue();
            boolean expected = verdict.samples > 0
                    && verdict.faults.isEmpty() != test.getKey().contains(PLANTED);
            System.out.printf(
                    Locale.ROOT,
                    "%-4s %,13d samples  %s %s%n",
                    expected ? "ok" : "FAIL",
                    verdict.samples,
                    test.getKey(),
                    verdict.faults.isEmpty() ? "" : verdict.faults);
            sound &= expected;
        }
        System.exit(sound ? 0 : 1);
    }

    /** Returns a verdict for every test whose name matches, also for one that did not run. */
    static Map<String, Verdict> run(String tests, String... options) throws Exception {
        Path directory = Files.createTempDirectory(Path.of(""), "jcstress").toAbsolutePath();
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "org.openjdk.jcstress.Main",
                "-m",
                "quick",
                "-sc",
                "false",
                "-af",
                "NONE",
                "-hs",
                "64",
                "-pth",
                "false",
                "-jvmArgs",
                "-XX:+TieredCompilation",
                "-t",
                tests));
        command.addAll(List.of(options));
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("output.txt").toFile())
                .start();
        try {
            process.waitFor();
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
        Map<String, Verdict> verdicts = new TreeMap<>();
        TestList.tests().stream()
                .filter(Pattern.compile(tests).asPredicate())
                .forEach(test -> verdicts.put(test, new Verdict(0, Set.of())));
        try (Stream<Path> files = Files.list(directory)) {
            for (Path results :
                    files.filter(file -> file.toString().endsWith(".bin.gz")).toList()) {
                DiskReadCollector reader = new DiskReadCollector(
                        results.toString(), result -> verdicts.merge(result.getName(), judge(result), Races::combine));
                reader.dump();
                reader.close();
            }
        }
        return verdicts;
    }

    private static Verdict judge(TestResult result) {
        Set<String> faults = new TreeSet<>();
        if (result.status() != Status.NORMAL) {
            faults.add(result.status() + " " + result.getMessages());
        }
        result.grading().gradingResults.values().stream()
                .filter(outcome -> !TestGrading.passed(outcome.expect, outcome.count))
                .forEach(outcome -> faults.add(outcome.id));
        return new Verdict(result.getTotalCount(), faults);
    }

    private static Verdict combine(Verdict one, Verdict other) {
        Set<String> faults = new TreeSet<>(one.faults);
        faults.addAll(other.faults);
        return new Verdict(one.samples + other.samples, faults);
    }
}
