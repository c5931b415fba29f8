package dev.lease.release;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;

/** What a module's jar exports, as text: a block for each type, whose first line declares it. */
final class Listing {
    private Listing() {}

    static String of(String module) throws IOException {
        Path jar = Repository.jar(module, "");
        ModuleDescriptor descriptor = Repository.descriptor(module);
        Set<String> exported = descriptor.isAutomatic()
                ? descriptor.packages()
                : descriptor.exports().stream()
                        .map(ModuleDescriptor.Exports::source)
                        .collect(Collectors.toSet());
        StringBuilder listing = new StringBuilder("module " + descriptor.name() + "\n");
        Set<String> visible = new HashSet<>();
        for (String type : types(jar)) {
            boolean reachable = type.contains("$")
                    ? visible.contains(type.substring(0, type.lastIndexOf('$')))
                    : exported.contains(type.substring(0, type.lastIndexOf('.')));
            List<String> lines = reachable ? signatures(jar, type) : List.of();
            if (!lines.isEmpty() && lines.get(0).startsWith("public ")) {
                visible.add(type);
                listing.append('\n').append(lines.get(0).replace(" {", "")).append('\n');
                lines.subList(1, lines.size() - 1).stream()
                        .sorted()
                        .forEach(member -> listing.append(member).append('\n'));
            }
        }
        return listing.toString();
    }

    /** Sorted, so that a class comes before those nested in it. */
    private static List<String> types(Path jar) throws IOException {
        try (JarFile file = new JarFile(jar.toFile())) {
            return file.stream()
                    .map(JarEntry::getName)
                    .filter(name -> name.endsWith(".class") && !name.contains("-"))
                    .map(name -> name.replace(".class", "").replace('/', '.'))
                    .sorted()
                    .toList();
        }
    }

    private static List<String> signatures(Path jar, String type) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text, true);
        int status = ToolProvider.findFirst("javap")
                .orElseThrow()
                .run(out, out, "-protected", "-constants", "-cp", jar.toString(), type);
        assertEquals(0, status, text.toString());
        return text.toString()
                .lines()
                .filter(line -> !line.startsWith("Compiled from") && !line.isBlank())
                .map(line -> line.replaceAll(
                        "\\b(?:java|dev\\.lease)(?:\\.[a-z]\\w*)*\\.(?=[A-Z])", line.endsWith("{") ? "$0" : ""))
                .toList();
    }
}
