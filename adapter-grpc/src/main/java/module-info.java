/** Leases for grpc-java contexts, clients and servers. */
module dev.lease.grpc {
    requires transitive dev.lease;
    requires transitive io.grpc;
    requires static org.jspecify;

    exports dev.lease.grpc;
}
