module example.modular {
    requires dev.lease.grpc;
    requires dev.lease.loom;
    requires dev.lease.pekko;
    requires dev.lease.reactor;
    requires dev.lease.rxjava;
    requires dev.lease.vertx;

    // Pekko's jars are automatic modules, and cannot say that they need these.
    requires jdk.unsupported;
    requires org.slf4j;
}
