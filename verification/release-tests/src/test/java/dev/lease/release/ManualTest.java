package dev.lease.release;

import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The manual's Java is the code that the build runs, and its links lead somewhere. */
class ManualTest {
    private static final Pattern REGION = Pattern.compile("(?ms)^ *// snippet: (\\S+)\\n(.*?)^ *// end snippet");
    private static final Pattern JAVA_BLOCK =
            Pattern.compile("(?ms)^(?:<!-- snippet: (\\S+) -->\\n)?```java\\n.*?^```");
    private static final Pattern CODE = Pattern.compile("(?ms)^```.*?^```|`[^`\\n]*`");
    private static final Pattern LINK = Pattern.compile("]\\(([^)#\\s]*)(?:#([^)\\s]*))?\\)");
    private static final Map<String, String> SNIPPETS = snippets();

    static List<Path> pages() {
        return Repository.files(".md");
    }

    private static Map<String, String> snippets() {
        Map<String, String> snippets = new HashMap<>();
        for (Path source : Repository.files(".java")) {
            REGION.matcher(Repository.read(source)).results().forEach(region -> {
                String code = region.group(2).stripTrailing().stripIndent().replaceFirst("^\\n+", "");
                assertNull(snippets.put(region.group(1), code), "two snippets are named " + region.group(1));
            });
        }
        return snippets;
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyJavaBlockIsACurrentSnippet(Path page) throws IOException {
        Repository.expect(page, JAVA_BLOCK.matcher(Repository.read(page)).replaceAll(block -> {
            assertNotNull(block.group(1), page + " has Java that is not a snippet: " + block.group());
            String code = SNIPPETS.get(block.group(1));
            assertNotNull(code, page + " quotes the unknown snippet " + block.group(1));
            return Matcher.quoteReplacement("<!-- snippet: " + block.group(1) + " -->\n```java\n" + code + "\n```");
        }));
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLocalLinkLeadsSomewhere(Path page) {
        LINK.matcher(CODE.matcher(Repository.read(page)).replaceAll(""))
                .results()
                .filter(link -> !link.group(1).contains("://"))
                .forEach(link -> {
                    Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
                    assertTrue(Files.exists(target), page + " has the broken link " + link.group());
                    assertTrue(
                            link.group(2) == null || anchors(target).contains(link.group(2)),
                            page + " has the broken link " + link.group());
                });
    }

    @Test
    void theReadmeLinksEveryPage() {
        String readme = Repository.read(Repository.ROOT.resolve("README.md"));
        for (Path page : pages()) {
            assertTrue(
                    !page.getParent().endsWith("docs") || readme.contains("(docs/" + page.getFileName()),
                    page.toString());
        }
    }

    private static Set<String> anchors(Path page) {
        return Repository.read(page)
                .lines()
                .filter(line -> line.matches("#+ .*"))
                .map(line -> line.replaceFirst("#+ ", "")
                        .toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .collect(Collectors.toSet());
    }
}
