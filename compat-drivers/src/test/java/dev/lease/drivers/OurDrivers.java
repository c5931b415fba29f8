package dev.lease.drivers;

import dev.lease.tck.Driver;
import java.util.List;
import java.util.regex.Pattern;

/** The drivers to test. The property {@code drivers} keeps those whose class name it matches in part. */
final class OurDrivers {
    static final Catalog CATALOG = new Catalog(OurDrivers.class.getClassLoader());

    private static final Pattern WANTED = Pattern.compile(System.getProperty("drivers", ""));
    private static final List<Driver> ALL = CATALOG.usable().stream()
            .filter(WANTED.asPredicate())
            .map(CATALOG::create)
            .toList();

    private OurDrivers() {}

    static boolean canRun(String runtime) {
        return !runtime.equals("loom") || Runtime.version().feature() >= 21;
    }

    static List<Driver> all() {
        return ALL;
    }
}
