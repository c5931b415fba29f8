/**
 * Leases for Vert.x 5. Only {@link dev.lease.vertx.WebLeases} needs {@code io.vertx.web}, and only {@link
 * dev.lease.vertx.WebClientLeases} needs {@code io.vertx.web.client}.
 */
module dev.lease.vertx {
    requires transitive dev.lease;
    requires transitive io.vertx.core;
    requires static io.vertx.web;
    requires static io.vertx.web.client;
    requires static org.jspecify;

    exports dev.lease.vertx;
}
