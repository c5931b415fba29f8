package dev.lease.drivers;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.DynamicContainer.dynamicContainer;

import dev.lease.tck.Driver;
import dev.lease.tck.Tck;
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
        List<String> without = new ArrayList<>(List.of("jdk"));
        try (Stream<Path> modules = Files.list(Path.of(".."))) {
            modules.map(module -> module.getFileName().toString())
                    .filter(module -> module.startsWith("adapter-"))
                    .map(module -> module.substring("adapter-".length()))
                    .filter(OurDrivers::canRun)
                    .filter(runtime -> !runtime.equals("micrometer")) // it carries context, and runs no work
                    .forEach(without::add);
        }

        OurDrivers.CATALOG.usable().stream().map(Catalog::runtimeOf).forEach(without::remove);

        assertEquals(List.of(), without);
    }

    @Test
    void noDriverIsLeftOutForWantOfAClass() {
        assertEquals(
                List.of(),
                OurDrivers.CATALOG.missing().entrySet().stream()
                        .filter(driver -> OurDrivers.canRun(Catalog.runtimeOf(driver.getKey())))
                        .toList());
    }

    @Test
    void everyDriverHasItsOwnRowInTheReport() throws Exception {
        List<String> names = OurDrivers.all().stream().map(Driver::toString).toList();

        assertEquals(names.stream().distinct().toList(), names);
    }
}
