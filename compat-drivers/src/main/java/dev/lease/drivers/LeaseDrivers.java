package dev.lease.drivers;

import dev.lease.tck.Driver;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The drivers of the adapters that Lease ships. Give them to {@link dev.lease.tck.Tck#matrix} beside your own. */
public final class LeaseDrivers {
    private static @Nullable List<Driver> available;

    private LeaseDrivers() {}

    /**
     * {@return every driver whose adapter and runtime are on the class path} Those for the JDK are always among them,
     * but for the HTTP client's, whose server is Vert.x. The first call prints which drivers it left out, and a class
     * that each of them would need.
     *
     * <p>Every call returns the same drivers. Their runtimes, some of which listen on the loopback interface, stay up
     * until the JVM exits.
     */
    public static synchronized List<Driver> available() {
        if (available == null) {
            Catalog catalog = new Catalog(LeaseDrivers.class.getClassLoader());
            System.out.print(catalog.describeMissing());
            available = catalog.usable().stream().map(catalog::create).toList();
        }
        return available;
    }
}
