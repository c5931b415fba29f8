/** Leases for Pekko: asks, actor lifecycles, streams and remoting. */
module dev.lease.pekko {
    requires transitive dev.lease;
    requires transitive pekko.actor;
    requires transitive pekko.actor.typed;
    requires scala.library;
    requires typesafe.config;
    requires static pekko.persistence.typed;
    requires static pekko.stream;
    requires static org.jspecify;

    exports dev.lease.pekko;

    // The actor system creates the serializer of endings, and the exceptions that it reads, by reflection.
    opens dev.lease.pekko to
            pekko.actor;
}
