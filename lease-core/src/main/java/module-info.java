/** Cancellation, deadlines and request values in a tree. Needs only {@code java.base}. */
module dev.lease {
    requires static java.net.http;
    requires static jdk.jfr;
    requires static org.jspecify;

    exports dev.lease;
    exports dev.lease.diagnostics;
    exports dev.lease.jdk;
    exports dev.lease.spi;
    exports dev.lease.wire;
}
