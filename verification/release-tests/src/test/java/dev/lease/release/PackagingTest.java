package dev.lease.release;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PackagingTest {
    @Test
    void theCoreIsSmallAndNeedsOnlyJavaBase() throws IOException {
        long size = Files.size(Repository.jar("lease-core", ""));
        assertTrue(size <= 256 * 1024, size + " bytes");
        assertEquals(
                List.of("java.base"),
                Repository.descriptor("lease-core").requires().stream()
                        .filter(required -> !required.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC))
                        .map(ModuleDescriptor.Requires::name)
                        .toList());
    }

    @ParameterizedTest
    @MethodSource("dev.lease.release.Repository#published")
    void eachJarIsAModuleNamedForItsRootPackageThatNeedsNoOtherAdapter(String module) {
        ModuleDescriptor descriptor = Repository.descriptor(module);
        // An Error Prone plug-in runs on javac's processor path and uses its internals, so it only reserves its name.
        // So do the drivers, which look for their runtimes on the class path, and the starter, as Spring's own jars do.
        assertEquals(
                List.of("lease-lint", "compat-drivers", "lease-spring-boot-starter")
                        .contains(module),
                descriptor.isAutomatic());
        assertTrue(descriptor.packages().contains(descriptor.name()));
        descriptor.packages().forEach(name -> assertTrue(name.startsWith(descriptor.name()), name));
        descriptor
                .requires()
                .forEach(required -> assertFalse(required.name().startsWith("dev.lease."), required.name()));
    }

    @Test
    void onlyTheStarterBringsAdaptersWithIt() {
        Pattern adapter =
                Pattern.compile("(?s)<dependency>((?:(?!</dependency>).)*<artifactId>adapter-.*?)</dependency>");
        assertEquals(
                List.of("lease-spring-boot-starter"),
                Repository.published().stream()
                        .filter(module -> adapter.matcher(Repository.read(Repository.ROOT.resolve(module + "/pom.xml")))
                                .results()
                                .map(dependency -> dependency.group(1))
                                .anyMatch(text -> !text.contains("<scope>test") && !text.contains("<optional>true")))
                        .toList());
    }

    @ParameterizedTest
    @MethodSource("dev.lease.release.Repository#published")
    void eachJarHasSourcesAndJavadoc(String module) {
        assumeFalse(System.getProperty("quick") != null, "a quick build makes no Javadoc");
        assertTrue(Files.exists(Repository.jar(module, "-sources")));
        assertTrue(Files.exists(Repository.jar(module, "-javadoc")));
    }
}
