package dev.lease.examples.adapter;

// snippet: adapter-matrix
import dev.lease.drivers.LeaseDrivers;
import dev.lease.tck.Tck;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

final class NestingTest {
    @TestFactory
    Stream<DynamicTest> nestsWithTheAdaptersThatLeaseShips() {
        return Tck.matrix(new GuavaDriver(), LeaseDrivers.available());
    }
}
// end snippet
