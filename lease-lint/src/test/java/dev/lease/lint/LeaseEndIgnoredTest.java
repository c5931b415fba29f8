package dev.lease.lint;

import org.junit.jupiter.api.Test;

class LeaseEndIgnoredTest {
    private final Sample sample = new Sample(LeaseEndIgnored.class);

    @Test
    void flagsAnEndingThatIsDroppedOrOnlyLogged() {
        sample.flags("""
                void handle(Lease lease, List<String> keys) {
                    for (String key : keys) {
                        try { start(lease); }
                        // BUG: Diagnostic contains: never recovers
                        catch (LeaseEndedException ignored) {}
                    }
                    while (true) {
                        try { read(lease); }
                        // BUG: Diagnostic contains: Rethrow
                        catch (IOException | DeadlineExceededException e) {
                            System.err.println("failed: " + e.getMessage());
                            continue;
                        }
                    }
                }
                """);
    }

    @Test
    void flagsABroadClauseThatSwallowsTheLoopsOwnCheck() {
        sample.flags("""
                void handle(Lease lease) {
                    while (true) {
                        try { lease.ensureActive(); }
                        catch (IllegalStateException unrelated) {}
                        // BUG: Diagnostic contains: never recovers
                        catch (Exception e) { e.printStackTrace(); }
                    }
                }
                """);
    }

    @Test
    void leavesAHandledEndingAlone() {
        sample.leavesAlone("""
                void handle(Lease lease, List<String> keys, List<Throwable> failures) {
                    for (String key : keys) try { start(lease); } catch (LeaseEndedException e) { break; }
                    for (String key : keys) try { start(lease); } catch (LeaseEndedException e) { return; }
                    for (String key : keys) try { start(lease); } catch (LeaseEndedException e) { throw new IllegalStateException(); }
                    for (String key : keys) try { start(lease); } catch (LeaseEndedException e) { failures.add(e); }
                    boolean running = true;
                    while (running) try { start(lease); } catch (LeaseEndedException e) { running = false; }
                }
                """);
    }

    @Test
    void leavesARetryThatAsksTheOuterLeaseAlone() {
        sample.leavesAlone("""
                void handle(Lease lease) {
                    while (lease.isActive()) {
                        try (var attempt = lease.withTimeout(Duration.ofSeconds(1))) { start(attempt); }
                        catch (DeadlineExceededException retry) {}
                    }
                    while (true) {
                        try (var attempt = lease.withTimeout(Duration.ofSeconds(1))) { start(attempt); }
                        catch (DeadlineExceededException retry) { lease.ensureActive(); }
                    }
                }
                """);
    }

    @Test
    void leavesOtherClausesAlone() {
        sample.leavesAlone("""
                void handle(Lease lease, List<String> keys, Executor executor) {
                    try { for (String key : keys) start(lease); } catch (LeaseEndedException ignored) {}
                    for (String key : keys) executor.execute(() -> { try { start(lease); } catch (LeaseEndedException ignored) {} });
                    for (String key : keys) try { Integer.parseInt(key); } catch (RuntimeException ignored) {}
                    while (true) {
                        try { lease.ensureActive(); }
                        catch (LeaseEndedException e) { throw e; }
                        catch (RuntimeException ignored) {}
                    }
                }
                """);
    }

    @Test
    void asksTheOuterLeaseInTheClause() {
        sample.fixes("""
                void handle(Lease lease) {
                    while (true) {
                        try (var attempt = lease.withCancel()) { start(attempt); } catch (LeaseEndedException e) {}
                    }
                }
                """, """
                void handle(Lease lease) {
                    while (true) {
                        try (var attempt = lease.withCancel()) { start(attempt); } catch (LeaseEndedException e) { lease.ensureActive(); }
                    }
                }
                """);
    }
}
