package dev.lease.lint;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.errorprone.BugCheckerRefactoringTestHelper;
import com.google.errorprone.CompilationTestHelper;
import com.google.errorprone.bugpatterns.BugChecker;

/** Compiles the members of one class against the real library, with one check on. */
record Sample(Class<? extends BugChecker> check) {
    private static final String AROUND = """
            import dev.lease.*;
            import dev.lease.reactor.ReactorLeases;
            import java.io.*;
            import java.time.Duration;
            import java.util.*;
            import java.util.concurrent.*;
            import reactor.core.publisher.Mono;

            abstract class Service {
            abstract void start(Lease lease);
            abstract String read(Lease lease) throws IOException;
            %s
            }
            """;

    /** Expects a finding on each line that follows a {@code // BUG:} comment, and on no other. */
    void flags(String members) {
        assertTrue(members.contains("// BUG:"));
        compile(members).doTest();
    }

    void leavesAlone(String members) {
        compile(members).expectNoDiagnostics().doTest();
    }

    /** Expects the first fix of each finding to give code that compiles and, formatting aside, is the second text. */
    void fixes(String before, String after) {
        BugCheckerRefactoringTestHelper.newInstance(check, getClass())
                .addInputLines("Service.java", AROUND.formatted(before))
                .addOutputLines("Service.java", AROUND.formatted(after))
                .doTest();
    }

    void offersNoFix(String members) {
        fixes(members, members);
    }

    private CompilationTestHelper compile(String members) {
        return CompilationTestHelper.newInstance(check, getClass())
                .addSourceLines("Service.java", AROUND.formatted(members));
    }
}
