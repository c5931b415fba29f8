package dev.lease.lint;

import org.junit.jupiter.api.Test;

class LeaseTimeoutTooLongTest {
    private final Sample sample = new Sample(LeaseTimeoutTooLong.class);

    @Test
    void flagsAChildThatAsksForMore() {
        sample.flags("""
                static final int SECONDS = 30;
                static final Duration BUDGET = Duration.ofSeconds(SECONDS);
                void handle(Lease root) {
                    try (var parent = root.withTimeout("checkout", BUDGET)) {
                        // BUG: Diagnostic contains: asks for 60 s, but the parent has at most 30 s
                        parent.withTimeout(Duration.ofMinutes(1));
                        Lease tagged = parent.withCancel().withValue(Key.named("id"), "7");
                        // BUG: Diagnostic contains: asks for 30.001 s
                        tagged.withTimeout("payment", Duration.ofMillis(30_001));
                        // BUG: Diagnostic contains: at most 30 s
                        root.linkedTo(parent).withTimeout(Duration.ofDays(Long.MAX_VALUE));
                        // BUG: Diagnostic contains: at most 35 s
                        parent.withGrace(Duration.ofSeconds(5)).withTimeout(Duration.ofSeconds(36));
                    }
                }
                """);
    }

    @Test
    void followsTimeoutsIntoAndOutOfAnAdapter() {
        sample.flags("""
                void handle(Lease root) {
                    ReactorLeases.deferMono(root, Duration.ofSeconds(1), request ->
                        // BUG: Diagnostic contains: asks for 2 s, but the parent has at most 1 s
                        ReactorLeases.deferMono(request, Duration.ofSeconds(2), attempt -> Mono.empty()));
                }
                """);
    }

    @Test
    void leavesATimeoutThatCanBeReachedAlone() {
        sample.leavesAlone("""
                void handle(Lease root) {
                    var parent = root.withTimeout(Duration.ofSeconds(1));
                    parent.withTimeout(Duration.ofMillis(999));
                    parent.withTimeout(Duration.ofMillis(1000));
                    parent.detached().withTimeout(Duration.ofSeconds(9));
                    parent.withGrace(Duration.ofSeconds(8)).withTimeout(Duration.ofSeconds(9));
                    root.withTimeout(Duration.ofSeconds(9));
                    ReactorLeases.sleep(parent, Duration.ofSeconds(9));
                }
                """);
    }

    @Test
    void leavesWhatIsNotConstantAlone() {
        sample.leavesAlone("""
                static final Duration ONE = Service.OTHER, OTHER = Service.ONE;
                Duration configured = Duration.ofSeconds(9);
                void handle(Lease root, long seconds, Duration grace) {
                    Lease parent = root.withTimeout(Duration.ofSeconds(1));
                    parent.withTimeout(configured);
                    parent.withTimeout(Duration.ofSeconds(seconds));
                    parent.withTimeout(ONE);
                    parent.withGrace(grace).withTimeout(Duration.ofSeconds(9));
                    Lease replaced = parent;
                    replaced = root;
                    replaced.withTimeout(Duration.ofSeconds(9));
                }
                """);
    }
}
