package dev.lease.tck;

import static org.junit.jupiter.api.DynamicContainer.dynamicContainer;

import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;

class DriversTest {
    @TestFactory
    Stream<DynamicNode> everyDriverPassesItsSuite() throws Exception {
        return OurDrivers.all().stream().map(driver -> dynamicContainer(driver.toString(), Tck.certify(driver)));
    }
}
