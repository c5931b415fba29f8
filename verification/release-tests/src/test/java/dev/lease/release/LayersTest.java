package dev.lease.release;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

/** Which of the core's packages may use which. Every package may use the API, {@code dev.lease}. */
class LayersTest {
    private static final Pattern USE = Pattern.compile("(?m)^\\s*dev\\.lease(\\S*)\\s+->\\s+dev\\.lease(\\S+)");
    private static final String ERRORS = ".internal.errors";
    private static final String TIMER = ".internal.timer";
    private static final String TREE = ".internal.tree";
    private static final String TRACE = ".internal.trace";

    private static final Map<String, Set<String>> ALLOWED = Map.of(
            "",
            Set.of(ERRORS, TIMER, TREE, TRACE),
            ERRORS,
            Set.of(),
            TIMER,
            Set.of(ERRORS),
            TREE,
            Set.of(ERRORS, TIMER),
            TRACE,
            Set.of(ERRORS, TREE),
            ".diagnostics",
            Set.of(ERRORS, TIMER, TREE, TRACE),
            ".spi",
            Set.of(ERRORS, TIMER, TREE),
            ".wire",
            Set.of(ERRORS, TIMER, TREE),
            ".jdk",
            Set.of(ERRORS, TIMER, TREE, ".spi", ".wire"));

    private static String jdeps(String level) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text, true);
        String jar = Repository.jar("lease-core", "").toString();
        int status = ToolProvider.findFirst("jdeps").orElseThrow().run(out, out, level, "--ignore-missing-deps", jar);
        assertEquals(0, status, text.toString());
        return text.toString();
    }

    @Test
    void eachPackageUsesOnlyThoseBelowIt() {
        Set<String> users = new TreeSet<>();
        USE.matcher(jdeps("-verbose:package")).results().forEach(use -> {
            users.add(use.group(1));
            assertTrue(
                    ALLOWED.getOrDefault(use.group(1), Set.of()).contains(use.group(2)),
                    use.group().strip());
        });
        assertTrue(users.containsAll(List.of("", TIMER, TREE, TRACE, ".jdk")), "uses were found only in " + users);
        assertEquals(
                new TreeSet<>(ALLOWED.keySet().stream()
                        .map(name -> "dev.lease" + name)
                        .toList()),
                new TreeSet<>(Repository.descriptor("lease-core").packages()));
    }

    @Test
    void theTimerKnowsNothingOfLeases() {
        Set<String> used = new TreeSet<>();
        Pattern.compile("(?m)^\\s*dev\\.lease\\.internal\\.timer\\.\\S+\\s+->\\s+dev\\.lease\\.([A-Z]\\w*)")
                .matcher(jdeps("-verbose:class"))
                .results()
                .forEach(use -> used.add(use.group(1)));
        assertEquals(Set.of("LeaseClock", "LeaseErrors", "Registration"), used);
    }

    @Test
    void noInternalPackageIsExported() {
        Repository.descriptor("lease-core")
                .exports()
                .forEach(exported -> assertFalse(exported.source().contains(".internal"), exported.source()));
    }
}
