package dev.lease.tck;

import java.util.List;

/** A3: what the consumer is told when the lease ends. */
final class EndingChecks {
    private EndingChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(
                                Rule.A3_1,
                                "a value that races with the end gives one terminal signal",
                                EndingChecks::valueRace)
                        .onOutcomes()
                        .racing(),
                Check.of(
                                Rule.A3_1,
                                "a failure that races with the end gives one terminal signal",
                                EndingChecks::failureRace)
                        .onOutcomes()
                        .racing(),
                Check.of(Rule.A3_3, "two consumers of one ending get different exceptions", EndingChecks::ownException)
                        .onOutcomes());
    }

    private static void valueRace(Trial trial) {
        Run run = trial.beginStubborn();
        trial.race(() -> run.work().succeed("value"), trial::cancelCaller);
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.expect("one terminal signal, and nothing after it", run.receiver.gotOneTerminalLast());
    }

    private static void failureRace(Trial trial) {
        Run run = trial.beginStubborn();
        ProbeFailure failure = new ProbeFailure();
        trial.race(() -> run.work().fail(failure), trial::cancelCaller);
        trial.eventually("a terminal signal", run.receiver::isDone);
        if (trial.driver.shape() == Driver.Shape.BLOCKING
                && trial.driver.has(Capability.LATE_ERRORS)
                && run.ending().isPresent()) {
            // The task may be on the adapter's own thread, and must report while the hooks are still the kit's.
            Patience.until(trial.limits.quiet(), () -> trial.strays.include(failure));
        }
        trial.expect("one terminal signal, and nothing after it", run.receiver.gotOneTerminalLast());
    }

    private static void ownException(Trial trial) {
        Run first = trial.begin();
        Run second = first.again().begin();
        trial.cancelCaller();
        first.awaitTerminal();
        second.awaitTerminal();
        Throwable error =
                first.receiver.error().orElseThrow(() -> trial.violation(Rule.A3_3, "an error", false, null, false));
        trial.expect(
                "two exceptions that are not the same object",
                error != second.receiver.error().orElse(null));
    }
}
