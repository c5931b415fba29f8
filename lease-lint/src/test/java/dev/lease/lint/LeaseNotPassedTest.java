package dev.lease.lint;

import org.junit.jupiter.api.Test;

class LeaseNotPassedTest {
    private final Sample sample = new Sample(LeaseNotPassed.class);

    @Test
    void flagsBackgroundWhereALeaseIsInScope() {
        sample.flags("""
                void handle(Lease request, Executor executor) {
                    // BUG: Diagnostic contains: Use request, or request.detached()
                    start(Lease.background());
                    // BUG: Diagnostic contains: 'request'
                    executor.execute(() -> Lease.background().withCancel().close());
                }
                void main() {
                    try (var root = Lease.background().withCancel()) {
                        // BUG: Diagnostic contains: 'root'
                        start(Lease.background());
                    }
                    // BUG: Diagnostic contains: 'attempt'
                    ReactorLeases.blockingMono(Lease.current(), attempt -> read(Lease.background()));
                }
                """);
    }

    @Test
    void leavesBackgroundAloneWhereThereIsNoChoice() {
        sample.leavesAlone("""
                final Lease application = Lease.background();
                void main() {
                    start(Lease.background());
                    var first = Lease.background().withCancel();
                    var child = first.withCancel();
                    var second = Lease.background().withCancel();
                }
                void later() {
                    try (var done = Lease.background().withCancel()) {} finally { start(Lease.background()); }
                    Lease unassigned;
                    start(Lease.background());
                }
                void handle(Lease lease, ManualClock clock) {
                    if (lease == null) lease = Lease.background();
                    if (lease != Lease.background()) start(lease.detached());
                    start(lease == null ? Lease.background() : lease);
                    start(Lease.background(clock));
                }
                """);
    }

    @Test
    void flagsAnOverloadWithoutALease() {
        sample.flags("""
                interface Plain { String get(String key); }
                interface Client extends Plain { String get(Lease lease, String key); }
                abstract String read();
                void handle(Lease request, Client client) {
                    // BUG: Diagnostic contains: overload of get
                    client.get("key");
                    // BUG: Diagnostic contains: 'request'
                    read();
                }
                """);
    }

    @Test
    void leavesOtherOverloadsAlone() {
        sample.leavesAlone("""
                abstract void save(String key);
                abstract void save(Lease lease, int id);
                abstract void load(String key);
                void load(Lease lease, String key) {
                    lease.ensureActive();
                    load(key);
                }
                void withoutALease() { load("key"); }
                <T extends CharSequence & Comparable<T>> void handle(Lease lease, T text, int[] numbers) {
                    save("key");
                    load(lease, "key");
                    ReactorLeases.deferMono(child -> Mono.just(1));
                    text.length();
                    numbers.clone();
                }
                """);
    }

    @Test
    void passesTheOnlyLeaseInScope() {
        sample.fixes("""
                abstract String read();
                abstract void put(String key);
                abstract void put(String key, Lease lease);
                abstract void get(String key);
                abstract void get(Lease lease, String key);
                abstract void start();
                void handle(Lease request) {
                    start(Lease.background());
                    start();
                    put("key");
                    get("key");
                    read();
                }
                """, """
                abstract String read();
                abstract void put(String key);
                abstract void put(String key, Lease lease);
                abstract void get(String key);
                abstract void get(Lease lease, String key);
                abstract void start();
                void handle(Lease request) {
                    start(request);
                    start(request);
                    put("key", request);
                    get(request, "key");
                    read();
                }
                """);
    }

    @Test
    void doesNotChooseBetweenTwoLeases() {
        sample.offersNoFix("""
                void handle(Lease request, Lease application) {
                    start(Lease.background());
                }
                """);
    }
}
