package dev.lease.lint;

import org.junit.jupiter.api.Test;

class LeaseNotClosedTest {
    private final Sample sample = new Sample(LeaseNotClosed.class);

    @Test
    void flagsADroppedLease() {
        sample.flags("""
                void handle(Lease parent) {
                    // BUG: Diagnostic contains: the parent is unchanged
                    parent.withTimeout(Duration.ofSeconds(1));
                    // BUG: Diagnostic contains: never closed
                    parent.withCancel().withValue(Key.named("id"), "7");
                }
                """);
    }

    @Test
    void flagsALeaseThatIsOnlyObserved() {
        sample.flags("""
                void handle(Lease parent, boolean hurry) {
                    // BUG: Diagnostic contains: try-with-resources
                    CancellableLease child = parent.withCancel();
                    start(child);
                    // BUG: Diagnostic contains: never closed
                    var linked = hurry ? parent.linkedTo(child) : null;
                    CancellableLease alias = linked;
                    linked = alias;
                    if (linked != null) linked.onEnd(ending -> {});
                }
                """);
    }

    @Test
    void flagsALeaseHandedToSomeoneWhoCannotCloseIt() {
        sample.flags("""
                Lease kept;
                abstract CancellableLease derive(Lease parent);
                Lease handle(Lease parent) {
                    // BUG: Diagnostic contains: never closed
                    start(parent.withCancel());
                    // BUG: Diagnostic contains: never closed
                    kept = parent.withGrace(Duration.ZERO);
                    // BUG: Diagnostic contains: never closed
                    Lease narrowed = derive(parent);
                    // BUG: Diagnostic contains: never closed
                    return parent.withCancel("child");
                }
                """);
    }

    @Test
    void leavesAClosedLeaseAlone() {
        sample.leavesAlone("""
                void handle(Lease parent, CompletableFuture<String> future, Executor executor) {
                    try (CancellableLease first = parent.withCancel()) { start(first); }
                    CancellableLease second = parent.withCancel();
                    try (second) { start(second); }
                    CancellableLease third;
                    third = parent.withCancel();
                    try { start(third); } finally { third.close(); }
                    var fourth = parent.withCancel();
                    future.whenComplete((value, error) -> fourth.cancel());
                    var fifth = parent.withCancel();
                    executor.execute(fifth::close);
                    parent.withCancel().cancel();
                }
                """);
    }

    @Test
    void leavesALeaseThatIsHandedOnAlone() {
        sample.leavesAlone("""
                static final Lease PROCESS = Lease.background().withCancel();
                final CancellableLease own = PROCESS.withCancel();
                record Job(CancellableLease owner) {}
                abstract CancellableLease owner();
                abstract CancellableLease endWith(Lease other, CancellableLease owner);
                CancellableLease handle(Lease parent, List<AutoCloseable> resources, CancellableLease[] slots) {
                    resources.add(parent.withCancel());
                    slots[0] = parent.withCancel();
                    CancellableLease child = parent.withCancel();
                    new Job(child);
                    Callable<CancellableLease> later = () -> parent.withCancel();
                    start(owner());
                    endWith(parent, own);
                    start(parent.detached());
                    Objects.requireNonNull(child);
                    return parent.withCancel();
                }
                """);
    }

    @Test
    void wrapsBlockingWorkInTryWithResources() {
        sample.fixes("""
                String handle(Lease parent) throws IOException {
                    Lease child = parent.withCancel();
                    child.ensureActive();
                    return read(child);
                }
                """, """
                String handle(Lease parent) throws IOException {
                    try (CancellableLease child = parent.withCancel()) {
                        child.ensureActive();
                        return read(child);
                    }
                }
                """);
    }

    @Test
    void offersNoFixWhereWorkMayStillBeRunning() {
        sample.offersNoFix("""
                void handle(Lease parent, Executor executor) {
                    CancellableLease child = parent.withCancel();
                    start(child);
                    CancellableLease polled = parent.withCancel();
                    executor.execute(() -> polled.isActive());
                    CancellableLease one = parent.withCancel(), other = parent.withCancel();
                }
                """);
    }

    @Test
    void leavesATimersHandleAlone() {
        sample.leavesAlone("""
                abstract CancellableLease setPeriodic(Lease parent, Duration period, Runnable action);
                void handle(Lease parent) {
                    setPeriodic(parent, Duration.ofSeconds(1), () -> {});
                }
                """);
    }
}
