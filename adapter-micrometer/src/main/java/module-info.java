/** Logging and tracing context that travels with a lease, and meters for leases. */
module dev.lease.micrometer {
    requires transitive dev.lease;
    requires transitive micrometer.core;
    requires context.propagation;
    requires static io.opentelemetry.context;
    requires static org.jspecify;

    exports dev.lease.micrometer;
}
