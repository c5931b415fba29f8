package dev.lease.examples.adapter;

import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.drivers.LeaseDrivers;
import java.util.Set;
import org.junit.jupiter.api.Test;

class AvailableDriversTest {
    @Test
    void theDriversAreThoseOfTheRuntimesOnTheClassPath() {
        assertEquals(
                Set.of("dev.lease.drivers.jdk", "dev.lease.drivers.reference", "dev.lease.drivers.rxjava"),
                LeaseDrivers.available().stream()
                        .map(driver -> driver.getClass().getPackageName())
                        .collect(toSet()));
    }
}
