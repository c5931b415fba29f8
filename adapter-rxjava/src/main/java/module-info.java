/** Leases for RxJava 3. */
module dev.lease.rxjava {
    requires transitive dev.lease;
    requires transitive io.reactivex.rxjava3;
    requires static org.jspecify;

    exports dev.lease.rxjava;
}
