/** Leases for Project Reactor. */
module dev.lease.reactor {
    requires transitive dev.lease;
    requires transitive org.reactivestreams;
    requires transitive reactor.core;
    requires static context.propagation;
    requires static org.jspecify;

    exports dev.lease.reactor;
}
