/** The test kit for Lease adapters, and a JUnit extension for any test that uses a lease. */
module dev.lease.tck {
    requires transitive dev.lease;
    requires transitive org.junit.jupiter.api;
    requires static org.jspecify;

    exports dev.lease.tck;
}
