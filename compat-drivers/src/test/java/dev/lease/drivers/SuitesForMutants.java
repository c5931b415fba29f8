package dev.lease.drivers;

import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.lease.tck.QuickSuite;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * What the profile {@code tck-mutation} runs. Most tests of a suite judge runs that the first of them plays, so PIT, which
 * picks tests by what they cover, is given each suite as one test.
 */
class SuitesForMutants {
    @TestFactory
    Stream<DynamicTest> suites() {
        Catalog catalog = new Catalog(getClass().getClassLoader(), name -> name.matches(".*\\.(rxjava|reactor)\\..*"));
        return catalog.usable().stream().map(name -> dynamicTest(name, () -> QuickSuite.run(catalog.create(name))));
    }
}
