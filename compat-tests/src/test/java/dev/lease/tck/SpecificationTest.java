package dev.lease.tck;

import static java.util.stream.Collectors.toCollection;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds {@code docs/spec.md} and the tests to each other. A check cannot be made without a {@link Rule}. */
class SpecificationTest {
    private static final Pattern ROW =
            Pattern.compile("^\\| *([LA]\\d+)(\\.\\d+) *\\|(.*?)\\|(.*?)\\|", Pattern.MULTILINE);
    private static final Pattern CORE_TEST = Pattern.compile("\\bl(\\d+)_\\w+\\(");

    @Test
    void theAdapterRulesAreTheOnesThatTheKitTests() throws IOException {
        assertEquals(
                Suite.ALL.stream()
                        .map(check -> check.rule() + " " + check.rule().obligation)
                        .distinct()
                        .toList(),
                rows().filter(row -> row.group(1).startsWith("A"))
                        .map(row -> row.group(1) + row.group(2) + " "
                                + row.group(3).replace("`", "").strip())
                        .toList());
    }

    @Test
    void theCoreRulesAreTheOnesThatTheCoreTests() throws IOException {
        Set<String> tested = new TreeSet<>();
        try (Stream<Path> files = Files.walk(Path.of("../lease-core/src/test/java"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                CORE_TEST.matcher(Files.readString(file)).results().forEach(test -> tested.add("L" + test.group(1)));
            }
        }

        assertEquals(
                tested,
                rows().map(row -> row.group(1))
                        .filter(rule -> rule.startsWith("L"))
                        .collect(toCollection(TreeSet::new)));
        assertFalse(tested.isEmpty());
    }

    @Test
    void everyRuleHasANumberOfItsOwnAndAReason() throws IOException {
        List<String> numbers = rows().map(row -> row.group(1) + row.group(2)).toList();

        assertEquals(numbers.stream().distinct().toList(), numbers);
        assertEquals(
                List.of(),
                rows().filter(row -> row.group(4).isBlank())
                        .map(MatchResult::group)
                        .toList());
    }

    private static Stream<MatchResult> rows() throws IOException {
        return ROW.matcher(Files.readString(Path.of("../docs/spec.md"))).results();
    }
}
