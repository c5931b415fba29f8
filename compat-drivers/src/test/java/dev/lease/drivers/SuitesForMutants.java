package dev.lease.drivers;

import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.lease.tck.QuickSuite;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What the profile {@code tck-mutation} runs. PIT calls the factory again for each test, so the list is made once. */
class SuitesForMutants {
    private static final Catalog CATALOG =
            new Catalog(SuitesForMutants.class.getClassLoader(), name -> name.matches(".*\\.(rxjava|reactor)\\..*"));
    private static final List<DynamicTest> PARTS = CATALOG.usable().stream()
            .map(CATALOG::create)
            .flatMap(driver -> QuickSuite.partsOf(driver).entrySet().stream()
                    .map(part -> dynamicTest(driver + ": " + part.getKey(), () -> run(part.getValue()))))
            .toList();

    @TestFactory
    Stream<DynamicTest> suites() {
        return PARTS.stream();
    }

    /**
     * PIT starts a JVM for each class that it mutates, and there lists the tests by running them all, before it has made
     * any mutant. It ignores the results, and has already seen them pass while it measured their coverage.
     */
    private static void run(Runnable part) {
        boolean listing = StackWalker.getInstance()
                .walk(frames -> frames.anyMatch(frame -> frame.getClassName().endsWith(".MutationTestMinion")
                        && frame.getMethodName().equals("findTestsForTestClasses")));
        if (!listing) {
            part.run();
        }
    }
}
