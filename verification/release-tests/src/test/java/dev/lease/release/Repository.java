package dev.lease.release;

import static org.junit.jupiter.api.Assertions.assertIterableEquals;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/** The files of the repository that this test runs in. */
final class Repository {
    static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();

    private Repository() {}

    /** The modules that the BOM lists. */
    static List<String> published() {
        return Pattern.compile("<dependency>\\s*<groupId>dev.lease</groupId>\\s*<artifactId>([^<]+)")
                .matcher(read(ROOT.resolve("lease-bom/pom.xml")))
                .results()
                .map(dependency -> dependency.group(1))
                .toList();
    }

    static Path jar(String module, String suffix) {
        return ROOT.resolve(module)
                .resolve(System.getProperty("output.directory"))
                .resolve(module + "-" + System.getProperty("project.version") + suffix + ".jar");
    }

    static ModuleDescriptor descriptor(String module) {
        return ModuleFinder.of(jar(module, "")).findAll().iterator().next().descriptor();
    }

    /** The files with the extension, leaving out build output and hidden folders. */
    static List<Path> files(String extension) {
        List<Path> found = new ArrayList<>();
        collect(ROOT.toFile(), extension, found);
        Collections.sort(found);
        return found;
    }

    private static void collect(File folder, String extension, List<Path> found) {
        for (File file : Objects.requireNonNull(folder.listFiles())) {
            if (file.isDirectory()
                    && !file.getName().equals("target")
                    && !file.getName().startsWith(".")) {
                collect(file, extension, found);
            } else if (file.getName().endsWith(extension)) {
                found.add(file.toPath());
            }
        }
    }

    static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Checks a generated file, or rewrites it under the profile {@code update}. */
    static void expect(Path file, String content) throws IOException {
        if (Boolean.getBoolean("update")) {
            Files.writeString(file, content);
        }
        List<String> actual = Files.exists(file) ? read(file).lines().toList() : List.of();
        assertIterableEquals(
                content.lines().toList(),
                actual,
                ROOT.relativize(file) + " is stale; if the change is meant, run mvn verify -Pupdate");
    }
}
