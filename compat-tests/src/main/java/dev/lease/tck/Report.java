package dev.lease.tck;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The results of a run, as Markdown: rule by adapter, then each adapter's failures and skips, then the matrix. */
final class Report {
    static final String PROPERTY = "lease.tck.report";

    enum Status {
        PASSED,
        FAILED,
        SKIPPED
    }

    private record Entry(Check check, Status status, String why) {}

    private final Map<String, Map<Check, Entry>> byDriver = new TreeMap<>();
    private final List<String> matrixFailures = new ArrayList<>();
    private int matrixPasses;

    static Path location() {
        return Path.of(System.getProperty(PROPERTY, "target/lease-tck-report.md"));
    }

    /** A failure stands, even if the check is run again. */
    synchronized void add(Driver driver, Check check, Status status, String why) {
        byDriver.computeIfAbsent(driver.toString(), name -> new LinkedHashMap<>())
                .merge(check, new Entry(check, status, why), (old, next) -> old.status() == Status.FAILED ? old : next);
    }

    synchronized void addMatrixPass() {
        matrixPasses++;
    }

    synchronized void addMatrixFailure(String why) {
        matrixFailures.add(why);
    }

    synchronized void write(Path file) {
        try {
            Path folder = file.toAbsolutePath().getParent();
            if (folder != null) {
                Files.createDirectories(folder);
            }
            Files.writeString(file, markdown());
        } catch (IOException failure) {
            throw new UncheckedIOException("cannot write the report to " + file + "; set " + PROPERTY, failure);
        }
    }

    private String markdown() {
        List<String> groups =
                Stream.of(Rule.values()).map(Rule::group).distinct().toList();
        StringBuilder text = new StringBuilder("# Lease TCK report\n\n");
        text.append("Seed: ").append(Race.seed()).append(". A dash is a rule that does not apply to the bridge.\n\n");
        text.append("| Adapter | ").append(String.join(" | ", groups)).append(" |\n");
        text.append("|---".repeat(groups.size() + 1)).append("|\n");
        byDriver.forEach((driver, entries) -> text.append(groups.stream()
                .map(group -> summary(entries.values().stream()
                        .filter(entry -> entry.check().rule().group().equals(group))
                        .toList()))
                .collect(joining(" | ", "| " + escape(driver) + " | ", " |\n"))));
        if (matrixPasses > 0 || !matrixFailures.isEmpty()) {
            text.append("\n## Matrix\n\n" + matrixPasses + " passed, " + matrixFailures.size() + " failed.\n\n");
            matrixFailures.forEach(why -> text.append("- ").append(escape(why)).append('\n'));
        }
        byDriver.forEach((driver, entries) -> {
            text.append("\n## " + escape(driver) + "\n\n| Rule | Test | Result | Why |\n|---|---|---|---|\n");
            for (Entry entry : entries.values()) {
                Check check = entry.check();
                text.append("| " + check.rule() + " | " + check.name() + " | " + summary(List.of(entry)) + " | "
                        + escape(entry.why()) + " |\n");
            }
        });
        return text.toString();
    }

    private static String summary(Collection<Entry> entries) {
        List<Status> statuses = entries.stream().map(Entry::status).toList();
        if (statuses.contains(Status.FAILED)) {
            return "**failed**";
        }
        if (statuses.contains(Status.SKIPPED)) {
            return statuses.contains(Status.PASSED) ? "passed, with skips" : "skipped";
        }
        return statuses.isEmpty() ? "-" : "passed";
    }

    /** Names, reasons and messages are not ours, and must stay text. */
    private static String escape(String text) {
        return text.replaceAll("[\\\\`*_\\[\\]<>|&~#]", "\\\\$0").replaceAll("\\R|\\p{Cntrl}", " ");
    }
}
