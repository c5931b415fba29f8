package dev.lease.lint;

import org.junit.jupiter.api.Test;

class LeaseLoopUncheckedTest {
    private final Sample sample = new Sample(LeaseLoopUnchecked.class);

    @Test
    void flagsABlockingLoop() {
        sample.flags("""
                abstract List<String> keys(Lease lease);
                void handle(Lease request, BlockingQueue<String> queue, Reader in, List<Mono<String>> calls) throws Exception {
                    request.ensureActive();
                    // BUG: Diagnostic contains: blocks, and goes on after 'request'
                    while (!queue.take().isEmpty()) {}
                    // BUG: Diagnostic contains: request.ensureActive()
                    do {} while (in.read() >= 0);
                    // BUG: Diagnostic contains: blocks
                    for (Mono<String> call : calls) call.block();
                    // BUG: Diagnostic contains: blocks
                    for (String key : keys(request)) Thread.sleep(1);
                }
                """);
    }

    @Test
    void flagsAnEndlessLoop() {
        sample.flags("""
                void spin(Lease lease) {
                    // BUG: Diagnostic contains: has no bound
                    for (;;) {}
                }
                Mono<Object> search(Lease parent, Random random) {
                    return ReactorLeases.blockingMono(parent, attempt -> {
                        // BUG: Diagnostic contains: 'attempt'
                        while (true) if (random.nextInt() == 0) return 0;
                    });
                }
                """);
    }

    @Test
    void flagsANestOfLoopsOnce() {
        sample.flags("""
                void handle(Lease lease, Reader in) throws Exception {
                    // BUG: Diagnostic contains: blocks
                    for (int i = 0; i < 3; i++) {
                        while (in.read() >= 0) {}
                    }
                    while (lease.isActive()) {
                        // BUG: Diagnostic contains: blocks
                        while (in.read() >= 0) {}
                    }
                }
                """);
    }

    @Test
    void isNotFooledByAnEarlierCallWithTheLease() {
        sample.flags("""
                void handle(Lease lease, Service other) throws Exception {
                    String first = other.read(lease);
                    // BUG: Diagnostic contains: blocks
                    while (other.toString().equals(first)) Thread.sleep(1);
                }
                """);
    }

    @Test
    void leavesALoopThatConsultsOrPassesTheLeaseAlone() {
        sample.leavesAlone("""
                void handle(Lease lease, Reader in) throws Exception {
                    while (lease.isActive()) in.read();
                    while (in.read() >= 0) Lease.current().ensureActive();
                    for (int i = 0; i < 3; i++) read(lease);
                    try (var child = lease.withCancel()) {
                        while (true) child.sleep(Duration.ZERO);
                    }
                }
                """);
    }

    @Test
    void leavesALoopThatIsStoppedIndirectlyAlone() {
        sample.leavesAlone("""
                abstract Reader open(Lease lease);
                void handle(Lease lease, Process process) throws Exception {
                    BufferedReader bound = new BufferedReader(open(lease));
                    while (bound.readLine() != null) {}
                    lease.onEnd(ending -> process.destroy());
                    while (process.waitFor() != 0) {}
                    ReactorLeases.blockingMonoInterruptibly(lease, child -> { while (true) Thread.sleep(1); });
                    try (var fence = dev.lease.spi.InterruptFence.open(lease)) {
                        while (true) Thread.sleep(1);
                    }
                }
                """);
    }

    @Test
    void leavesBriefLoopsAndCleanUpAlone() {
        sample.leavesAlone("""
                void withoutALease(Reader in) throws Exception {
                    while (in.read() >= 0) {}
                }
                void handle(Lease lease, List<Writer> files, ExecutorService pool, java.util.concurrent.atomic.AtomicInteger count) throws Exception {
                    for (int i = 0; i < 10; i++) count.addAndGet(i);
                    while (true) if (count.compareAndSet(count.get(), 0)) break;
                    for (Writer file : files) pool.submit(() -> file.append('x'));
                    for (String line : java.nio.file.Files.readAllLines(null)) count.addAndGet(line.length());
                    for (Writer file : files) file.close();
                    try {} finally { for (Writer file : files) file.flush(); }
                }
                """);
    }

    @Test
    void aTestsInjectedLeaseDoesNotCountButItsTasksLeaseDoes() {
        sample.flags("""
                @org.junit.jupiter.api.Test
                void test(Lease fixture, BlockingQueue<String> seen) throws Exception {
                    for (int i = 0; i < 3; i++) seen.take();
                    ReactorLeases.blockingMono(fixture, task -> {
                        // BUG: Diagnostic contains: 'task'
                        while (true) Thread.sleep(1);
                    });
                }
                """);
    }
}
