/** Tasks and nurseries on virtual threads, under leases. */
module dev.lease.loom {
    requires transitive dev.lease;
    requires static org.jspecify;

    exports dev.lease.loom;
}
