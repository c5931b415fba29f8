package dev.lease.examples.adapter;

// snippet: adapter-certify
import dev.lease.tck.Tck;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

final class CertificationTest {
    @TestFactory
    Stream<DynamicTest> everyBridgeKeepsTheRules() {
        return Stream.of(new GuavaDriver(), new GuavaBlockingDriver(), new FlowDriver())
                .flatMap(Tck::certify);
    }
}
// end snippet
