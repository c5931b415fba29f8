package dev.lease.spring;

import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.lang.model.SourceVersion;
import org.junit.jupiter.api.Test;
import org.springframework.aot.hint.ExecutableHint;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.TypeHint;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/** The hints repeat the names by which the JDBC adapter reaches into drivers, so they are compared with its bytecode. */
class DriverHintsTest {
    private static final String ADAPTER = "dev/lease/jdbc/";

    @Test
    void theHintsNameJustTheTypesAndMethodsThatTheAdapterDoes() throws IOException {
        RuntimeHints hints = new RuntimeHints();
        new NativeImageHints().registerHints(hints, getClass().getClassLoader());
        List<TypeHint> drivers = hints.reflection()
                .typeHints()
                .filter(hint -> !hint.getType().getName().matches("(org\\.springframework|dev\\.lease)\\..*"))
                .toList();
        Set<String> hinted = new HashSet<>();
        for (TypeHint driver : drivers) {
            hinted.add(driver.getType().getName());
            driver.methods().map(ExecutableHint::getName).forEach(hinted::add);
        }

        assertFalse(hinted.isEmpty());
        assertEquals(namesInTheAdapter(), hinted);
    }

    /** The string constants that are Java names, in the classes that use {@code DriverType}. */
    private static Set<String> namesInTheAdapter() throws IOException {
        String folder = new ClassPathResource(ADAPTER + "DriverType.class")
                .getURL()
                .toString()
                .replace("DriverType.class", "");
        Set<String> constants = new HashSet<>();
        for (Resource file : new PathMatchingResourcePatternResolver().getResources(folder + "*.class")) {
            Constants found = new Constants();
            new ClassReader(file.getContentAsByteArray()).accept(found, ClassReader.SKIP_DEBUG);
            if (found.usesDriverType) {
                constants.addAll(found.strings);
            }
        }
        return constants.stream().filter(SourceVersion::isName).collect(toSet());
    }

    private static final class Constants extends ClassVisitor {
        final Set<String> strings = new HashSet<>();
        boolean usesDriverType;

        Constants() {
            super(SpringAsmInfo.ASM_VERSION);
        }

        @Override
        public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
            return new MethodVisitor(api) {
                @Override
                public void visitLdcInsn(Object constant) {
                    if (constant instanceof String text) {
                        strings.add(text);
                    }
                }

                @Override
                public void visitMethodInsn(int opcode, String owner, String method, String type, boolean onInterface) {
                    usesDriverType |= owner.equals(ADAPTER + "DriverType");
                }
            };
        }
    }
}
