package dev.lease.drivers;

import dev.lease.tck.Tck;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class MatrixTest {
    @TestFactory
    Stream<DynamicTest> everyDriverNestsInEveryOther() throws Exception {
        return Tck.matrix(OurDrivers.all());
    }
}
