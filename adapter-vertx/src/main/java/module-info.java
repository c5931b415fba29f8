/** Leases for Vert.x 5. Only {@link dev.lease.vertx.WebLeases} needs {@code io.vertx.web}. */
module dev.lease.vertx {
    requires transitive dev.lease;
    requires transitive io.vertx.core;
    requires static io.vertx.web;
    requires static org.jspecify;

    exports dev.lease.vertx;
}
