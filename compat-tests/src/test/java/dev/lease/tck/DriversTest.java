package dev.lease.tck;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicContainer.dynamicContainer;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class DriversTest {
    @TestFactory
    Stream<DynamicNode> everyDriverPassesItsSuite() throws Exception {
        return OurDrivers.all().stream().map(driver -> dynamicContainer(driver.toString(), Tck.certify(driver)));
    }

    @Test
    void everyAdapterHasADriver() throws Exception {
        assumeTrue(OurDrivers.areAllWanted(), "only some drivers were asked for");
        List<String> without = new ArrayList<>(List.of("jdk"));
        try (Stream<Path> modules = Files.list(Path.of(".."))) {
            modules.map(module -> module.getFileName().toString())
                    .filter(module -> module.startsWith("adapter-"))
                    .map(module -> module.substring("adapter-".length()))
                    .filter(OurDrivers::canRun)
                    .forEach(without::add);
        }

        for (Driver driver : OurDrivers.all()) {
            without.remove(OurDrivers.runtimeOf(driver.getClass().getName()));
        }

        assertEquals(List.of(), without);
    }

    @Test
    void everyDriverHasItsOwnRowInTheReport() throws Exception {
        List<String> names = OurDrivers.all().stream().map(Driver::toString).toList();

        assertEquals(names.stream().distinct().toList(), names);
    }
}
