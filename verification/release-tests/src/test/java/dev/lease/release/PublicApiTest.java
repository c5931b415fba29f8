package dev.lease.release;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.jar.JarFile;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compares what each jar exports with two listings in {@code verification/api}. The current one makes any change show in
 * a diff. The one in {@code released} is what programs have been written against, and no build rewrites it.
 */
class PublicApiTest {
    private static final Path API = Repository.ROOT.resolve("verification/api");

    static List<String> released() {
        return Repository.files(".txt").stream()
                .filter(file -> file.getParent().equals(API.resolve("released")))
                .map(file -> file.getFileName().toString().replace(".txt", ""))
                .toList();
    }

    @ParameterizedTest
    @MethodSource("dev.lease.release.Repository#published")
    void theListingIsCurrent(String module) throws IOException {
        Repository.expect(API.resolve(module + ".txt"), Listing.of(module));
    }

    @ParameterizedTest
    @MethodSource("released")
    void nothingThatWasReleasedIsBroken(String module) throws IOException {
        assertTrue(Repository.published().contains(module), module + " is not in the BOM");
        String released = Repository.read(API.resolve("released/" + module + ".txt"));
        assertEquals(List.of(), breaks(released, Listing.of(module), type -> isSealed(module, type)));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "module m | module n",
                "class p.A implements p.I | class p.B implements p.I",
                "class p.A implements p.I | class p.A",
                "public class p.A | public final class p.A",
                "public int size(); | public long size();",
                "public int size(); | public final int size();",
                "public int size(); | public int size() throws IOException;",
                "public abstract void run(); | public abstract void run();~  public abstract void stop();"
            })
    void eachKindOfBreakIsFound(String before, String after) {
        String released = """
                module m

                public class p.A implements p.I
                  public int size();

                public interface p.I
                  public abstract void run();
                """;
        String grown = released.replace("abstract void run();", "default void run();\n  public default void stop();");
        assertEquals(List.of(), breaks(released, grown, type -> false));
        assertNotEquals(List.of(), breaks(released, released.replace(before, after.replace('~', '\n')), type -> false));
    }

    private static List<String> breaks(String released, String current, Predicate<String> isSealed) {
        List<String> breaks = new ArrayList<>();
        Map<String, List<String>> now = blocks(current);
        blocks(released).forEach((type, before) -> {
            List<String> after = now.get(type);
            if (after == null || !isNoStricter(before.get(0), after.get(0))) {
                breaks.add("gone or changed: " + before.get(0));
                return;
            }
            for (String member : before.subList(1, before.size())) {
                if (!after.contains(member)
                        && !after.contains(member.replace(" final ", " "))
                        && !after.contains(member.replace(" abstract ", " "))
                        && !after.contains(member.replace(" abstract ", " default "))) {
                    breaks.add("gone or changed in " + type + ":" + member);
                }
            }
            for (String member : after.subList(1, after.size())) {
                if (member.contains(" abstract ") && !before.contains(member) && !isSealed.test(type)) {
                    breaks.add("a new duty for those who implement " + type + ":" + member);
                }
            }
        });
        return breaks;
    }

    /** A declaration may lose {@code final} or {@code abstract}, and gain supertypes. */
    private static boolean isNoStricter(String before, String after) {
        Set<String> restrictions = Set.of("final", "abstract");
        List<String> old = List.of(before.split("[ ,]+"));
        List<String> now = List.of(after.split("[ ,]+"));
        return old.stream().allMatch(word -> restrictions.contains(word) || now.contains(word))
                && restrictions.stream().allMatch(word -> old.contains(word) || !now.contains(word));
    }

    private static Map<String, List<String>> blocks(String listing) {
        Map<String, List<String>> blocks = new LinkedHashMap<>();
        for (String block : listing.split("\n\n", -1)) {
            List<String> lines = block.lines().toList();
            blocks.put(lines.get(0).replaceFirst(".*?(?:module|class|interface) ([\\w.$]+).*", "$1"), lines);
        }
        return blocks;
    }

    private static boolean isSealed(String module, String type) {
        try (JarFile jar = new JarFile(Repository.jar(module, "").toFile());
                InputStream bytes = jar.getInputStream(jar.getEntry(type.replace('.', '/') + ".class"))) {
            return new String(bytes.readAllBytes(), StandardCharsets.ISO_8859_1).contains("PermittedSubclasses");
        } catch (IOException e) {
            throw new java.io.UncheckedIOException(e);
        }
    }
}
